% CP_Basic: the aggregated MILP, with an implication in place of each setup row.
include "item.mzn";
include "paper_search.mzn";

constraint forall(t in PERIOD)(
  inventory[t] = production[t] - demand[t] + if t > 1 then inventory[t - 1] else 0 endif
);
constraint forall(t in PERIOD)(production[t] > 0 -> setup[t]);
constraint cost = sum(t in PERIOD)(
  unit_cost[t] * production[t] + holding_cost[t] * inventory[t] + setup_cost[t] * setup[t]
);
