% Opening stock as a variable of period 0, a safety stock, and a named load with idle time.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, 0..T] of var 7..sum(demand): s;
array[ITEM, PERIOD] of var bool: y;
array[1..M, PERIOD] of var 0..max(capacity): spare;

constraint forall(i in ITEM)(s[i, 0] <= 7);
constraint forall(i in ITEM, t in PERIOD)(
  s[i, t] - s[i, t - 1] = x[i, t] - demand[i, t] /\ (y[i, t] \/ x[i, t] <= 0));
constraint forall(m in 1..M, t in PERIOD)(
  spare[m, t] + sum(i in ITEM where resource[i] = m)(unit_time[i] * x[i, t] + setup_time[i] * y[i, t])
    = capacity[m, t]);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * (s[i, t] - 7) + setup_cost[i] * y[i, t]);
