% A variable holds the production so far, and the big-M is the demand that is left.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, PERIOD] of var 0..sum(demand): made;
array[ITEM, PERIOD] of var bool: y;

constraint forall(i in ITEM)(made[i, 1] = x[i, 1] /\ forall(t in 2..T)(made[i, t] = made[i, t - 1] + x[i, t]));
constraint forall(i in ITEM, t in PERIOD)(made[i, t] >= so_far(i, t) /\ x[i, t] <= to_come(i, t) * y[i, t]);
constraint fits(x, y);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * (made[i, t] - so_far(i, t)) + setup_cost[i] * y[i, t]);
