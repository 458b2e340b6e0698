% Backlog as negative stock, with an if in the cost.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, 0..T] of var -sum(demand)..sum(demand): s;

constraint forall(i in ITEM)(s[i, 0] = 0 /\ s[i, T] = 0);
constraint forall(i in ITEM, t in PERIOD)(s[i, t] = s[i, t - 1] + x[i, t] - demand[i, t]);
constraint fits(x, array2d(ITEM, PERIOD, [bool2int(lot > 0) | lot in x]));

solve minimize sum(i in ITEM, t in PERIOD)(
  (x[i, t] > 0) * setup_cost[i] +
  if s[i, t] >= 0 then holding_cost[i] * s[i, t] else -3 * holding_cost[i] * s[i, t] endif);
