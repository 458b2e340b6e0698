% Continuous stock and backlog from a period 0, with overtime.
include "data.mzn";

array[ITEM, PERIOD] of var 0.0..infinity: x;
array[ITEM, 0..T] of var 0.0..infinity: s;
array[ITEM, 0..T] of var 0.0..infinity: b;
array[ITEM, PERIOD] of var 0..1: y;
array[1..M, PERIOD] of var 0.0..10.0: overtime;

constraint forall(i in ITEM)(s[i, 0] = 1.5 /\ b[i, 0] = 0.0 /\ b[i, T] = 0.0);
constraint forall(i in ITEM, t in PERIOD)(
  s[i, t - 1] - b[i, t - 1] + x[i, t] = demand[i, t] + s[i, t] - b[i, t] /\ x[i, t] <= so_far(i, T) * y[i, t]);
constraint forall(m in 1..M, t in PERIOD)(
  sum(i in ITEM where resource[i] = m)(unit_time[i] * x[i, t] + setup_time[i] * y[i, t]) <= capacity[m, t] + overtime[m, t]);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * (s[i, t] + 3.5 * b[i, t]) + setup_cost[i] * y[i, t]) + 7.5 * sum(overtime);
