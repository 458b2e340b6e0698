% Minimum lots and batches. A paint shop mixes in drums of 25 litres, and a run of under 200 litres is not worth it.
include "lot_sizing.mzn";
include "lot_sizing_output.mzn";

set of int: WEEK = 14..23;
array[WEEK] of int: demand       = array1d(WEEK, [90, 135, 60, 210, 180, 40, 75, 260, 115, 150]);
array[WEEK] of int: unit_cost    = array1d(WEEK, [ 4,   4,  4,   5,   5,  5,  4,   4,   6,   6]);
array[WEEK] of int: holding_cost = array1d(WEEK, [1 | w in WEEK]);
array[WEEK] of int: setup_cost   = array1d(WEEK, [180 | w in WEEK]);
int: drum = 25;
int: minimum_lot = 200;

array[WEEK] of var 0..450: production;
array[WEEK] of var 0..350: inventory;
array[WEEK] of var bool: setup;
var int: cost;

constraint lot_sizing(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost, 0, cost);
constraint forall(w in WEEK)(production[w] mod drum = 0);
constraint forall(w in WEEK)(production[w] = 0 \/ production[w] >= minimum_lot);

solve minimize cost;

output [show_plan(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost)];
