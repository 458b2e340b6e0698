% CP_LS as the paper ran it.
include "item.mzn";
include "lot_sizing.mzn";
include "paper_search.mzn";

constraint lot_sizing(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost, 0, cost);
