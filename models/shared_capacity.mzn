% Shared capacity. Three juices take turns on one bottling line, which is rinsed before each run.
include "lot_sizing.mzn";
include "lot_sizing_output.mzn";

enum JUICE = {Apple, Orange, Tomato};
enum DAY = {Tue, Wed, Thu, Fri};
array[JUICE, DAY] of int: demand = [| 3, 2, 4, 5
                                    | 2, 3, 2, 4
                                    | 0, 2, 1, 2 |];
array[JUICE] of int: unit_cost      = [20, 26, 22];
array[JUICE] of int: holding_cost   = [ 2,  4,  3];
array[JUICE] of int: setup_cost     = [30, 35, 50];
array[JUICE] of int: pallet_minutes = [20, 25, 30];
array[JUICE] of int: rinse_minutes  = [30, 30, 60];
array[DAY] of int: line_minutes = [360, 360, 360, 180];

array[JUICE, DAY] of var 0..10: production;
array[JUICE, DAY] of var 0..6: inventory;
array[JUICE, DAY] of var bool: setup;
array[JUICE] of var int: cost;

function array[int] of int: daily(int: value) = [value | d in DAY];

constraint forall(j in JUICE)(
  lot_sizing(production[j, ..], inventory[j, ..], setup[j, ..], demand[j, ..],
             daily(unit_cost[j]), daily(holding_cost[j]), daily(setup_cost[j]), 0, cost[j])
);
constraint forall(d in DAY)(
  sum(j in JUICE)(pallet_minutes[j] * production[j, d] + rinse_minutes[j] * setup[j, d]) <= line_minutes[d]
);

solve minimize sum(cost);

output [
  "\(j)\n" ++ show_plan(production[j, ..], inventory[j, ..], setup[j, ..], demand[j, ..],
                        daily(unit_cost[j]), daily(holding_cost[j]), daily(setup_cost[j])) ++ "\n"
  | j in JUICE
] ++ ["total cost: \(sum(cost))\n"];
