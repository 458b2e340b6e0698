% Backlog on running sums, by two inequalities.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, PERIOD] of var 0..sum(demand): held;
array[ITEM, PERIOD] of var 0..sum(demand): late;
array[ITEM, PERIOD] of var bool: y;

constraint forall(i in ITEM)(late[i, T] = 0);
constraint forall(i in ITEM, t in PERIOD)(
  held[i, t] >= sum(x[i, 1..t]) - so_far(i, t) /\ late[i, t] >= so_far(i, t) - sum(x[i, 1..t]) /\
  x[i, t] <= max(capacity) * y[i, t]);
constraint fits(x, y);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * (held[i, t] + 3 * late[i, t]) + setup_cost[i] * y[i, t]);
