% Continuous stock that may be negative, and is charged through two inequalities.
include "data.mzn";

array[ITEM, PERIOD] of var 0.0..max(capacity): x;
array[ITEM, PERIOD] of var -10000.0..10000.0: s;
array[ITEM, PERIOD] of var 0..1: y;
array[ITEM, PERIOD] of var float: charge;

constraint forall(i in ITEM, t in PERIOD)(
  s[i, t] = (if t > 1 then s[i, t - 1] else 0.0 endif) + x[i, t] - demand[i, t] /\ x[i, t] <= 9999 * y[i, t]);
constraint forall(i in ITEM)(s[i, T] >= 0.0);
constraint forall(i in ITEM, t in PERIOD)(
  charge[i, t] >= holding_cost[i] * s[i, t] /\ charge[i, t] >= -3 * holding_cost[i] * s[i, t]);
constraint forall(m in 1..M, t in PERIOD)(
  sum(i in ITEM where resource[i] = m)(unit_time[i] * x[i, t] + setup_time[i] * y[i, t]) <= capacity[m, t]);

solve minimize sum(i in ITEM, t in PERIOD)(charge[i, t] + setup_cost[i] * y[i, t]);
