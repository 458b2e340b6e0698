% Continuous lots, where the first item takes half a unit of the second, and a minimum lot.
include "data.mzn";

array[ITEM, PERIOD] of var 0.0..max(capacity): x;
array[ITEM, 0..T] of var 0.0..sum(demand): s;
array[ITEM, PERIOD] of var 0..1: y;
array[ITEM, ITEM] of float: usage = array2d(ITEM, ITEM, [0.5 * (i = 2 /\ k = 1) | i, k in ITEM]);

constraint forall(i in ITEM)(s[i, 0] = 6.0 * (i = 2));
constraint forall(i in ITEM, t in PERIOD)(
  s[i, t - 1] + x[i, t] - sum(k in ITEM)(usage[i, k] * x[k, t]) - s[i, t] = demand[i, t] /\
  2.5 * y[i, t] <= x[i, t] /\ x[i, t] <= max(capacity) * y[i, t]);
constraint forall(m in 1..M, t in PERIOD)(
  sum(i in ITEM where resource[i] = m)(unit_time[i] * x[i, t] + setup_time[i] * y[i, t]) <= capacity[m, t]);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * s[i, t] + setup_cost[i] * y[i, t]);
