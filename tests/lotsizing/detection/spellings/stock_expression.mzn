% Stock is a defined array of running sums, and the flag says that the machine is idle.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, PERIOD] of var bool: idle;
array[ITEM, PERIOD] of var int: s = array2d(ITEM, PERIOD, [sum(x[i, 1..t]) - so_far(i, t) | i in ITEM, t in PERIOD]);

constraint forall(i in ITEM, t in PERIOD)(s[i, t] >= 0 /\ (idle[i, t] <-> x[i, t] = 0));
constraint fits(x, array2d(ITEM, PERIOD, [1 - idle[i, t] | i in ITEM, t in PERIOD]));

solve minimize sum(i in ITEM)(holding_cost[i] * sum(s[i, ..]) + setup_cost[i] * (T - sum(idle[i, ..])));
