% The set-up of the paper's section 6: the optimal cost is given, and setups are tried false first, in a fixed order.
int: optimum;
array[PERIOD] of PERIOD: branching_order;

constraint cost <= optimum;

solve :: bool_search([setup[t] | t in branching_order], input_order, indomain_min) minimize cost;
