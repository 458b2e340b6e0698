% No setup variable: time and cost are conditional expressions.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, 0..T] of var 0..sum(demand): s;

constraint forall(i in ITEM)(s[i, 0] = 0 /\ forall(t in PERIOD)(s[i, t] = s[i, t - 1] + x[i, t] - demand[i, t]));
constraint forall(m in 1..M, t in PERIOD)(
  sum(i in ITEM where resource[i] = m)(if x[i, t] = 0 then 0 else setup_time[i] + unit_time[i] * x[i, t] endif)
    <= capacity[m, t]);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * s[i, t] + setup_cost[i] * bool2int(x[i, t] != 0));
