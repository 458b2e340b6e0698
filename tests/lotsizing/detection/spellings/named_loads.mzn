% Stock is an array of expressions, each lot's time has a name, and idle time is a slack.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, PERIOD] of var int: s = array2d(ITEM, PERIOD, [sum(x[i, 1..t]) - so_far(i, t) | i in ITEM, t in PERIOD]);
array[ITEM, PERIOD] of var 0..1: y = array2d(ITEM, PERIOD, [bool2int(x[i, t] != 0) | i in ITEM, t in PERIOD]);
array[ITEM, PERIOD] of var int: load;
array[1..M, PERIOD] of var 0..max(capacity): idle;

constraint forall(i in ITEM, t in PERIOD)(s[i, t] >= 0 /\ load[i, t] = unit_time[i] * x[i, t] + setup_time[i] * y[i, t]);
constraint forall(m in 1..M, t in PERIOD)(sum(i in ITEM where resource[i] = m)(load[i, t]) + idle[m, t] = capacity[m, t]);

solve minimize sum(i in ITEM)(holding_cost[i] * sum(s[i, ..]) + setup_cost[i] * sum(y[i, ..]));
