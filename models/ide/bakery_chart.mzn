% Charts each plan in the MiniZinc IDE, as it is found. It needs MiniZinc 2.8 or later.
include "ide/vis.mzn";
include "lot_sizing.mzn";
include "lot_sizing_output.mzn";

enum MONTH = {May, Jun, Jul, Aug, Sep, Oct, Nov, Dec};
array[MONTH] of int: demand       = [  8,   5,   4,   6,  11,  14,  22,  32];
array[MONTH] of int: unit_cost    = [ 60,  60,  60,  55,  55,  65,  70,  75];
array[MONTH] of int: holding_cost = [ 10,  15,  15,  15,  10,  10,  10,  10];
array[MONTH] of int: setup_cost   = [300, 300, 300, 300, 300, 350, 350, 400];

array[MONTH] of var 0..36: production;
array[MONTH] of var 0..24: inventory;
array[MONTH] of var bool: setup;
var int: cost;

constraint lot_sizing(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost, 0, cost);

solve minimize cost;

output [show_plan(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost)];
output vis_column(array2d(1..3, MONTH, demand ++ production ++ inventory),
                  ["demand", "production", "stock"], [m: show(m) | m in MONTH]);
output vis_line(cost, "cost");
