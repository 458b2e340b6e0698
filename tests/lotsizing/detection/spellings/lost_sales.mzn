% Demand is sold or lost, and the margin is maximised.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, 0..T] of var 0..sum(demand): s;
array[ITEM, PERIOD] of var bool: y;
array[ITEM, PERIOD] of var 0..max(demand): sold;
array[ITEM, PERIOD] of var 0..max(demand): lost;
var int: revenue = 9 * sum(sold);
var int: cost = sum(i in ITEM, t in PERIOD)(2 * lost[i, t] + holding_cost[i] * s[i, t] + setup_cost[i] * y[i, t]);

constraint forall(i in ITEM)(s[i, 0] = 0);
constraint forall(i in ITEM, t in PERIOD)(
  s[i, t] = s[i, t - 1] + x[i, t] - sold[i, t] /\ sold[i, t] + lost[i, t] = demand[i, t] /\
  (not y[i, t] -> x[i, t] = 0));
constraint fits(x, y);

solve maximize revenue - cost;
