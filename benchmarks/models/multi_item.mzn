% Items that share capacity, with setup times.
include "lot_sizing.mzn";
include "plant.mzn";

constraint forall(i in ITEM)(
  lot_sizing(production[i, ..], inventory[i, ..], setup[i, ..], demand[i, ..],
             always(0), always(holding_cost[i]), always(setup_cost[i]), 0, item_cost[i]));

solve minimize sum(item_cost);
