% Lots are counted in pairs, with a minimum, and arrive a period late.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity) div 2: pallets;
array[ITEM, 0..T] of var 0..sum(demand): s;
array[ITEM, PERIOD] of var 0..1: y;

constraint forall(i in ITEM)(s[i, 0] = demand[i, 1]);
constraint forall(i in ITEM, t in PERIOD)(
  s[i, t] = s[i, t - 1] + (if t > 1 then 2 * pallets[i, t - 1] else 0 endif) - demand[i, t] /\
  2 * y[i, t] <= pallets[i, t] /\ pallets[i, t] <= 1000 * y[i, t]);
constraint fits(array2d(ITEM, PERIOD, [2 * each | each in pallets]), y);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * s[i, t] + setup_cost[i] * y[i, t]);
