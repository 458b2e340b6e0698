% Holding is charged on the mean of two stocks, a lot is a disjunction, and costs are bounded from above.
include "data.mzn";

array[PERIOD, ITEM] of var 0..max(capacity): x;
array[0..T, ITEM] of var 0..sum(demand): s;
array[PERIOD, ITEM] of var bool: idle;
var float: holding;
var int: setups;

constraint forall(i in ITEM)(s[0, i] = 0 /\ s[T, i] = 0);
constraint forall(t in PERIOD, i in ITEM)(x[t, i] = demand[i, t] + s[t, i] - s[t - 1, i] /\ (x[t, i] = 0 \/ not idle[t, i]));
constraint forall(m in 1..M, t in PERIOD)(
  sum(i in ITEM where resource[i] = m)(unit_time[i] * x[t, i] + setup_time[i] * (1 - idle[t, i])) <= capacity[m, t]);
constraint holding >= sum(t in PERIOD, i in ITEM)(holding_cost[i] * (s[t - 1, i] + s[t, i]) / 2);
constraint setups >= sum(t in PERIOD, i in ITEM)(setup_cost[i] * (not idle[t, i]));

solve minimize holding + setups;
