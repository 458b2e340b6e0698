% Continuous lots on three levels, with no stock at the end, and a name for each period's cost.
include "data.mzn";

array[ITEM, PERIOD] of var 0.0..infinity: x;
array[ITEM, 0..T] of var 0.0..infinity: s;
array[ITEM, PERIOD] of var 0..1: y;
array[ITEM, PERIOD] of var float: cost;

constraint forall(i in ITEM)(s[i, 0] = 0.0 /\ s[i, T] = 0.0);
constraint forall(i in ITEM, t in PERIOD)(
  s[i, t - 1] + x[i, t] = s[i, t] + (if i = 1 then demand[1, t] else x[i - 1, t] endif) /\ x[i, t] <= 1000 * y[i, t] /\
  cost[i, t] = (N + 1 - i) * s[i, t] + setup_cost[i] * y[i, t]);
constraint forall(t in PERIOD)(sum(x[.., t]) <= 2 * capacity[1, t]);

solve minimize sum(cost);
