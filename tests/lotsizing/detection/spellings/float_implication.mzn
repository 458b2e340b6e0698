% Continuous lots that an implication switches off, and stock as a running sum.
include "data.mzn";

array[ITEM, PERIOD] of var 0.0..max(capacity): x;
array[ITEM, PERIOD] of var bool: y;

constraint forall(i in ITEM, t in PERIOD)(not y[i, t] -> x[i, t] = 0.0);
constraint forall(i in ITEM, t in PERIOD)(sum(k in 1..t)(x[i, k]) >= so_far(i, t));
constraint forall(m in 1..M, t in PERIOD)(
  sum(i in ITEM where resource[i] = m)(unit_time[i] * x[i, t] + setup_time[i] * y[i, t]) <= capacity[m, t]);

solve minimize sum(i in ITEM, t in PERIOD)(
  holding_cost[i] * (sum(k in 1..t)(x[i, k]) - so_far(i, t)) + setup_cost[i] * y[i, t]);
