% Unbounded variables, an implication for a switch, and named subtotals.
include "data.mzn";

array[ITEM, PERIOD] of var int: x;
array[ITEM, PERIOD] of var int: s;
array[ITEM, PERIOD] of var bool: y;
var int: holding = sum(i in ITEM, t in PERIOD)(holding_cost[i] * s[i, t]);
var int: setups = sum(i in ITEM, t in PERIOD)(setup_cost[i] * y[i, t]);
var int: total;

constraint forall(i in ITEM, t in PERIOD)(
  x[i, t] >= 0 /\ s[i, t] >= 0 /\ (x[i, t] > 0 -> y[i, t]) /\
  s[i, t] = x[i, t] - demand[i, t] + if t > 1 then s[i, t - 1] else 0 endif);
constraint fits(x, y) /\ total = holding + setups;

solve minimize total;
