% A bakery plans eight months of biscuits, in pallets. Firing the oven is dear, and so is storage.
include "lot_sizing.mzn";
include "lot_sizing_output.mzn";
include "sequence.mzn";

enum MONTH = {May, Jun, Jul, Aug, Sep, Oct, Nov, Dec};
array[MONTH] of int: demand       = [  8,   5,   4,   6,  11,  14,  22,  32];
array[MONTH] of int: unit_cost    = [ 60,  60,  60,  55,  55,  65,  70,  75];
array[MONTH] of int: holding_cost = [ 10,  15,  15,  15,  10,  10,  10,  10];
array[MONTH] of int: setup_cost   = [300, 300, 300, 300, 300, 350, 350, 400];
int: opening_stock = 3;

% Limits are domains: the oven bakes nothing or 10 to 36 pallets, and the store holds 24.
array[MONTH] of var {0} union 10..36: production;
array[MONTH] of var 0..24: inventory;
array[MONTH] of var bool: setup;
var int: cost;

constraint lot_sizing(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost, opening_stock, cost);

% The crew fires the oven once or twice in any three months in a row.
constraint sequence(1, 2, 3, setup);

% Keep some stock for January.
constraint inventory[Dec] >= 4;

solve minimize cost;

output [show_plan(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost)];
