% Backlog as negative stock, with max in the cost.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, 0..T] of var -sum(demand)..sum(demand): s;
array[ITEM, PERIOD] of var bool: y;

constraint forall(i in ITEM)(s[i, 0] = 0 /\ s[i, T] = 0);
constraint forall(i in ITEM, t in PERIOD)(
  s[i, t] = s[i, t - 1] + x[i, t] - demand[i, t] /\ x[i, t] <= max(capacity) * y[i, t]);
constraint fits(x, y);

solve minimize sum(i in ITEM, t in PERIOD)(
  holding_cost[i] * (max(s[i, t], 0) + 3 * max(-s[i, t], 0)) + setup_cost[i] * y[i, t]);
