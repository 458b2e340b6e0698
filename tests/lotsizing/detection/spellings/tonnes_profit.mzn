% Continuous tonnes without bounds, a period 0, and a profit through named subtotals.
include "data.mzn";

array[ITEM, PERIOD] of var float: x;
array[ITEM, 0..T] of var float: s;
array[ITEM, PERIOD] of var bool: y;
var float: revenue = sum(i in ITEM, t in PERIOD)(2.5 * demand[i, t]);
array[ITEM] of var float: storage = [sum(t in PERIOD)(0.4 * holding_cost[i] * s[i, t]) | i in ITEM];
var float: changeovers = sum(i in ITEM, t in PERIOD)(0.1 * setup_cost[i] * y[i, t]);
var float: profit = revenue - sum(storage) - changeovers;

constraint forall(i in ITEM)(s[i, 0] = 0.0);
constraint forall(i in ITEM, t in PERIOD)(
  x[i, t] >= 0.0 /\ s[i, t] >= 0.0 /\ s[i, t] - s[i, t - 1] - x[i, t] = -demand[i, t] / 4 /\ x[i, t] - 1.0e6 * y[i, t] <= 0.0);
constraint forall(m in 1..M, t in PERIOD)(
  sum(i in ITEM where resource[i] = m)(4 * unit_time[i] * x[i, t] + setup_time[i] * y[i, t]) <= capacity[m, t]);

solve maximize profit;
