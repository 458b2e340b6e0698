% A bill of materials, stated directly: what a parent produces is demand for its components.
include "lot_sizing.mzn";
include "plant.mzn";

array[ITEM, ITEM] of int: uses;  % one unit of i takes uses[i, j] units of j

constraint forall(j in ITEM)(
  lot_sizing(production[j, ..], inventory[j, ..], setup[j, ..],
             [demand[j, t] + sum(i in ITEM)(uses[i, j] * production[i, t]) | t in PERIOD],
             always(0), always(holding_cost[j]), always(setup_cost[j]), 0, item_cost[j]));

solve minimize sum(item_cost);
