% Each item has a lot on each of two lines, and the balance adds them up.
include "data.mzn";

array[ITEM, 1..2, PERIOD] of var 0..max(capacity): x;
array[ITEM, 1..2, PERIOD] of var 0..1: y;
array[ITEM, 0..T] of var 0..sum(demand): s;

constraint forall(i in ITEM)(s[i, 0] = 0);
constraint forall(i in ITEM, t in PERIOD)(
  s[i, t - 1] + sum(x[i, .., t]) = demand[i, t] + s[i, t] /\
  forall(k in 1..2)(x[i, k, t] <= to_come(i, t) * y[i, k, t]));
constraint forall(k in 1..2, t in PERIOD)(
  sum(i in ITEM)(k * unit_time[i] * x[i, k, t] + setup_time[i] * y[i, k, t]) <= capacity[1, t]);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * s[i, t] + setup_cost[i] * sum(y[i, .., t]));
