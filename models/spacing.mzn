% Q/R spacing. A pottery's kiln cools for Q days after a firing, and gets damp if it stands for more than R days.
include "lot_sizing.mzn";
include "lot_sizing_output.mzn";
include "sequence.mzn";

set of int: DAY = 1..14;
array[DAY] of int: demand       = [6, 9, 14, 12, 3, 2, 1, 2, 4, 3, 11, 15, 13, 8];
array[DAY] of int: unit_cost    = [7, 7,  7,  7, 7, 5, 5, 7, 7, 7,  7,  7,  5, 5];
array[DAY] of int: holding_cost = [1 | d in DAY];
array[DAY] of int: setup_cost   = [60 | d in DAY];
int: Q = 2;
int: R = 3;

array[DAY] of var 0..36: production;
array[DAY] of var 0..30: inventory;
array[DAY] of var bool: setup;
var int: cost;

constraint lot_sizing(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost, 8, cost);
constraint setup_spacing(Q, R, setup);

solve minimize cost;

output [show_plan(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost)];
