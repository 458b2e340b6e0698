% Lots come in pairs and have a minimum, the opening stock is bought, and a component has a named demand.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, PERIOD] of var 0..max(capacity): pairs;
array[ITEM, 0..T] of var 0..sum(demand): s;
array[ITEM, PERIOD] of var bool: y;
array[PERIOD] of var int: gross = [demand[2, t] + if t < T then x[1, t + 1] else 0 endif | t in PERIOD];

constraint forall(i in ITEM, t in PERIOD)(
  x[i, t] = 2 * pairs[i, t] /\ if y[i, t] then x[i, t] >= 4 else x[i, t] = 0 endif /\
  s[i, t] = s[i, t - 1] + x[i, t] - if i = 2 then gross[t] else demand[i, t] endif);
constraint fits(x, y);

solve minimize sum(i in ITEM)(20 * s[i, 0] + sum(t in PERIOD)(holding_cost[i] * s[i, t] + setup_cost[i] * y[i, t]));
