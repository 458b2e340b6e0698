% A textbook MILP that never mentions lot_sizing. Two kinds of tile share a kiln, which is heated anew for each.
enum TILE = {Floor, Wall};
int: T = 6;
array[TILE, 1..T] of int: demand = [| 3, 1, 4, 2, 0, 3
                                    | 2, 0, 2, 3, 4, 1 |];
array[TILE] of int: holding_cost = [ 4,  3];
array[TILE] of int: setup_cost   = [30, 25];
array[TILE] of int: pallet_hours = [ 3,  2];
array[TILE] of int: setup_hours  = [ 4,  6];
int: kiln_hours = 30;

array[TILE, 1..T] of var 0..20: make;
array[TILE, 0..T] of var 0..20: stock;
array[TILE, 1..T] of var 0..1: fire;

constraint forall(i in TILE)(stock[i, 0] = 0);
constraint forall(i in TILE, t in 1..T)(stock[i, t - 1] + make[i, t] = demand[i, t] + stock[i, t]);
constraint forall(i in TILE, t in 1..T)(make[i, t] <= 1000 * fire[i, t]);
constraint forall(t in 1..T)(sum(i in TILE)(pallet_hours[i] * make[i, t] + setup_hours[i] * fire[i, t]) <= kiln_hours);

var int: holding = sum(i in TILE, t in 1..T)(holding_cost[i] * stock[i, t]);
var int: setups = sum(i in TILE, t in 1..T)(setup_cost[i] * fire[i, t]);
solve minimize holding + setups;

output ["\(i): \(make[i, ..])\n" | i in TILE] ++ ["cost: \(holding + setups) = holding \(holding) + setups \(setups)\n"];
