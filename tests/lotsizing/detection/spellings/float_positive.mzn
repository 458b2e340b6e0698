% Continuous lots whose setup is a lot above zero.
include "data.mzn";

array[ITEM, PERIOD] of var 0.0..max(capacity): x;
array[ITEM, 0..T] of var 0.0..sum(demand): s;

constraint forall(i in ITEM)(s[i, 0] = 0.0);
constraint forall(i in ITEM, t in PERIOD)(s[i, t] = s[i, t - 1] + x[i, t] - demand[i, t]);
constraint forall(m in 1..M, t in PERIOD)(
  sum(i in ITEM where resource[i] = m)(unit_time[i] * x[i, t] + setup_time[i] * bool2int(x[i, t] > 0.0)) <= capacity[m, t]);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * s[i, t] + if x[i, t] > 0.0 then setup_cost[i] else 0 endif);
