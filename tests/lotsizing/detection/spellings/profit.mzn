% A maximised profit, with a cost for each item and period, and the machine's hours as the big-M.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, 0..T] of var 0..sum(demand): s;
array[ITEM, PERIOD] of var 0..1: y;
array[ITEM, PERIOD] of var 0..1000000: cost;
var int: profit = 50 * sum(demand) - sum(cost);

constraint forall(i in ITEM)(s[i, 0] = 0);
constraint forall(i in ITEM, t in PERIOD)(
  demand[i, t] = s[i, t - 1] - s[i, t] + x[i, t] /\
  unit_time[i] * x[i, t] + setup_time[i] * y[i, t] <= capacity[resource[i], t] * y[i, t] /\
  cost[i, t] = holding_cost[i] * s[i, t] + setup_cost[i] * y[i, t]);
constraint fits(x, y);

solve maximize profit;
