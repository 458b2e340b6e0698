% A bill of materials. A workshop builds bicycles from frames and wheels, and also sells wheels as spares.
include "lot_sizing.mzn";
include "lot_sizing_output.mzn";

enum ITEM = {Bicycle, Frame, Wheel};
set of int: WEEK = 1..4;
% One unit of the row's item takes this many of the column's.
array[ITEM, ITEM] of int: uses = [| 0, 1, 2
                                  | 0, 0, 0
                                  | 0, 0, 0 |];
array[ITEM, WEEK] of int: sales = [| 2, 1, 4, 3
                                   | 0, 0, 0, 0
                                   | 1, 0, 2, 1 |];
array[ITEM] of int: unit_cost    = [30, 80, 25];
array[ITEM] of int: holding_cost = [12,  4,  2];
array[ITEM] of int: setup_cost   = [25, 90, 40];
array[ITEM] of int: capacity     = [ 5,  8, 16];

array[ITEM, WEEK] of var 0..max(capacity): production;
array[ITEM, WEEK] of var 0..10: inventory;
array[ITEM, WEEK] of var bool: setup;
array[ITEM] of var int: cost;

% What a parent produces is demand for its components.
array[ITEM, WEEK] of var int: demand =
  array2d(ITEM, WEEK, [sales[i, w] + sum(p in ITEM)(uses[p, i] * production[p, w]) | i in ITEM, w in WEEK]);

function array[int] of int: weekly(int: value) = [value | w in WEEK];

constraint forall(i in ITEM)(
  lot_sizing(production[i, ..], inventory[i, ..], setup[i, ..], demand[i, ..],
             weekly(unit_cost[i]), weekly(holding_cost[i]), weekly(setup_cost[i]), 0, cost[i])
);
constraint forall(i in ITEM, w in WEEK)(production[i, w] <= capacity[i]);

solve minimize sum(cost);

output [
  "\(i)\n" ++ show_plan(production[i, ..], inventory[i, ..], setup[i, ..], demand[i, ..],
                        weekly(unit_cost[i]), weekly(holding_cost[i]), weekly(setup_cost[i])) ++ "\n"
  | i in ITEM
] ++ ["total cost: \(sum(cost))\n"];
