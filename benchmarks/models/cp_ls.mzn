% CP_LS as a user writes it: no search annotation, and no bound on the cost.
include "item.mzn";
include "lot_sizing.mzn";

constraint lot_sizing(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost, 0, cost);

solve minimize cost;
