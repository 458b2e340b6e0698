% One item under one more rule, written the way a modeller would write it.
include "lot_sizing.mzn";
include "item.mzn";

enum RULE = {batch, few_setups, stock_budget, ramp};
RULE: rule;
int: limit;
var int: production_total;
var int: holding_total;
var int: setup_total;

constraint lot_sizing(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost, 0,
                      production_total, holding_total, setup_total, cost);
constraint rule = batch -> forall(t in PERIOD)(production[t] mod limit = 0);
constraint rule = few_setups -> sum(setup) <= limit;
constraint rule = stock_budget -> holding_total <= limit;
constraint rule = ramp -> forall(t in 2..T)(abs(production[t] - production[t - 1]) <= limit);

solve minimize cost;
