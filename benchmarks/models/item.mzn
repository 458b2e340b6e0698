% What the single-item models share: the data, the variables and the Q/R rules.
include "sequence.mzn";

int: T;
set of int: PERIOD = 1..T;
array[PERIOD] of int: demand;
array[PERIOD] of int: unit_cost;
array[PERIOD] of int: holding_cost;
array[PERIOD] of int: setup_cost;
array[PERIOD] of int: max_production;
array[PERIOD] of int: max_inventory;
% Production lies in one of the ranges level_min[k]..level_max[k].
array[int] of int: level_min;
array[int] of int: level_max;
% The fewest idle periods between two setups, and the most in a row. 0 turns a rule off.
int: Q;
int: R;

array[PERIOD] of var array_union([level_min[k]..level_max[k] | k in index_set(level_min)]): production;
array[PERIOD] of var 0..max(max_inventory): inventory;
array[PERIOD] of var bool: setup;
var int: cost;

constraint forall(t in PERIOD)(production[t] <= max_production[t]);
constraint forall(t in PERIOD)(inventory[t] <= max_inventory[t]);
constraint if Q > 0 then sequence(0, 1, Q + 1, setup) else true endif;
constraint if R > 0 then sequence(1, R + 1, R + 1, setup) else true endif;
