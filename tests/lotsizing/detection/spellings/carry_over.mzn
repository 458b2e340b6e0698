% A lot needs a new setup, or one that is carried over.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, 0..T] of var 0..sum(demand): s;
array[ITEM, PERIOD] of var 0..1: y;
array[ITEM, PERIOD] of var 0..1: carried;

constraint forall(i in ITEM)(s[i, 0] = 0 /\ carried[i, 1] = 0 /\ forall(t in 2..T)(carried[i, t] <= y[i, t - 1]));
constraint forall(i in ITEM, t in PERIOD)(
  s[i, t] = s[i, t - 1] + x[i, t] - demand[i, t] /\ x[i, t] <= to_come(i, t) * (y[i, t] + carried[i, t]));
constraint fits(x, y) /\ forall(t in PERIOD)(sum(carried[.., t]) <= 1);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * s[i, t] + setup_cost[i] * y[i, t]);
