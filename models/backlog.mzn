% Backlog. A boatyard cannot keep up with spring, so some buyers wait, and get a discount for each month that they do.
include "lot_sizing.mzn";
include "lot_sizing_output.mzn";

enum MONTH = {Jan, Feb, Mar, Apr, May, Jun, Jul, Aug};
array[MONTH] of int: demand       = [ 1,  2,  7, 17, 14,  5,  2,  1];
array[MONTH] of int: unit_cost    = [40, 40, 40, 44, 44, 44, 42, 42];
array[MONTH] of int: holding_cost = [ 4 | m in MONTH];
array[MONTH] of int: backlog_cost = [ 3,  3,  6,  9,  9,  9,  5,  5];
array[MONTH] of int: setup_cost   = [50 | m in MONTH];
% Three orders are already late when the year starts.
int: opening_stock = -3;

array[MONTH] of var 0..10: production;
array[MONTH] of var 0..6: inventory;
array[MONTH] of var 0..8: backlog;
array[MONTH] of var bool: setup;
var int: cost;

constraint lot_sizing_backlog(production, inventory, backlog, setup, demand,
                              unit_cost, holding_cost, backlog_cost, setup_cost, opening_stock, cost);

% Every boat is delivered by the end of the season.
constraint backlog[Aug] = 0;

solve minimize cost;

output [show_plan(production, inventory, backlog, setup, demand, unit_cost, holding_cost, backlog_cost, setup_cost)];
