% The same problem on echelon stock (an item's own stock plus what sits inside its parents),
% which gives every item a fixed demand. It has the same optimum as multi_level_direct.mzn.
include "lot_sizing.mzn";
include "plant.mzn";

array[ITEM, ITEM] of int: uses;  % one unit of i takes uses[i, j] units of j

function int: echelon_demand(ITEM: j, PERIOD: t) =
  demand[j, t] + sum(i in ITEM where uses[i, j] > 0)(uses[i, j] * echelon_demand(i, t));

constraint forall(j in ITEM)(
  lot_sizing(production[j, ..], inventory[j, ..], setup[j, ..], [echelon_demand(j, t) | t in PERIOD],
             always(0), always(holding_cost[j] - sum(k in ITEM)(uses[j, k] * holding_cost[k])),
             always(setup_cost[j]), 0, item_cost[j]));
constraint forall(j in ITEM, t in PERIOD)(inventory[j, t] >= sum(i in ITEM)(uses[i, j] * inventory[i, t]));

solve minimize sum(item_cost);
