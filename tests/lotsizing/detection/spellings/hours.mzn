% Lots are whole, rows are in hours and split in two, and each period has its cost.
include "data.mzn";

array[ITEM, PERIOD] of var int: x;
array[ITEM, 1..T + 1] of var int: opening;
array[ITEM, PERIOD] of var 0..1: y;
array[PERIOD] of var float: spent;

constraint forall(i in ITEM)(opening[i, 1] <= 0);
constraint forall(i in ITEM, t in 1..T + 1)(opening[i, t] >= 0);
constraint forall(i in ITEM, t in PERIOD)(
  x[i, t] >= 0 /\
  0.5 * opening[i, t + 1] <= 0.5 * (opening[i, t] + x[i, t] - demand[i, t]) /\
  3 * opening[i, t + 1] >= 3 * (opening[i, t] + x[i, t] - demand[i, t]) /\
  unit_time[i] / 60 * x[i, t] + setup_time[i] / 60 * y[i, t] <= capacity[resource[i], t] / 60 * y[i, t]);
constraint forall(m in 1..M, t in PERIOD)(
  capacity[m, t] / 60 - sum(i in ITEM where resource[i] = m)(unit_time[i] / 60 * x[i, t] + setup_time[i] / 60 * y[i, t]) >= 0.0);
constraint forall(t in PERIOD)(spent[t] = sum(i in ITEM)(holding_cost[i] / 100 * opening[i, t + 1] + setup_cost[i] / 100 * y[i, t]));

solve minimize sum(spent);
