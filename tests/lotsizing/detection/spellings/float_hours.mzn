% Lots are continuous hours on the machine, at a rate, and sales are a choice.
include "data.mzn";

array[ITEM, PERIOD] of var 0.0..max(capacity) / 60: hours;
array[ITEM, PERIOD] of var 0.0..max(demand): sold;
array[ITEM, 0..T] of var 0.0..sum(demand): s;
array[ITEM, PERIOD] of var 0..1: y;

constraint forall(i in ITEM)(s[i, 0] = 0.0);
constraint forall(i in ITEM, t in PERIOD)(
  s[i, t] = s[i, t - 1] + 60 / unit_time[i] * hours[i, t] - sold[i, t] /\ sold[i, t] <= demand[i, t] /\
  hours[i, t] <= capacity[resource[i], t] / 60 * y[i, t]);
constraint forall(m in 1..M, t in PERIOD)(
  sum(i in ITEM where resource[i] = m)(hours[i, t] + setup_time[i] / 60 * y[i, t]) <= capacity[m, t] / 60);

solve maximize sum(i in ITEM, t in PERIOD)(25.5 * sold[i, t] - holding_cost[i] * s[i, t] - setup_cost[i] * y[i, t]);
