% The model behind fzn_solver.solve. Costs and times arrive as whole numbers, and a limit of -1 is no limit.
include "lot_sizing.mzn";
include "sequence.mzn";

int: N;
int: T;
set of int: ITEM = 1..N;
set of int: PERIOD = 1..T;
int: cost_scale;
bool: has_backlog;
array[ITEM, PERIOD] of int: given_demand;
array[ITEM, PERIOD] of int: unit_cost;
array[ITEM, PERIOD] of int: holding_cost;
array[ITEM, PERIOD] of int: backlog_cost;
array[ITEM, PERIOD] of int: setup_cost;
array[ITEM, PERIOD] of int: min_lot;
array[ITEM, PERIOD] of int: max_lot;
array[ITEM, PERIOD] of int: batch;
array[ITEM, PERIOD] of int: min_inventory;
array[ITEM, PERIOD] of int: max_inventory;
array[ITEM, PERIOD] of int: unit_time;
array[ITEM, PERIOD] of int: setup_time;
array[ITEM, 1..1] of int: initial_inventory;
array[ITEM, 1..1] of int: final_inventory;
array[ITEM, 1..1] of int: min_idle;
array[ITEM, 1..1] of int: max_idle;
array[PERIOD] of int: capacity;

array[ITEM, PERIOD] of var int: lots :: output;
array[ITEM, PERIOD] of var int: stocks :: output;
array[ITEM, PERIOD] of var int: late :: output;
array[ITEM, PERIOD] of var bool: setups :: output;
array[ITEM] of var int: item_cost;
var int: cost = sum(item_cost);

constraint forall(i in ITEM)(
  if has_backlog then
    late[i, T] = 0 /\
    lot_sizing_backlog(lots[i, ..], stocks[i, ..], late[i, ..], setups[i, ..], given_demand[i, ..], unit_cost[i, ..],
                       holding_cost[i, ..], backlog_cost[i, ..], setup_cost[i, ..], initial_inventory[i, 1], item_cost[i])
  else
    forall(t in PERIOD)(late[i, t] = 0) /\
    lot_sizing(lots[i, ..], stocks[i, ..], setups[i, ..], given_demand[i, ..], unit_cost[i, ..], holding_cost[i, ..],
               setup_cost[i, ..], initial_inventory[i, 1], item_cost[i])
  endif /\
  (final_inventory[i, 1] >= 0 -> stocks[i, T] = final_inventory[i, 1]) /\
  (min_idle[i, 1] > 0 -> sequence(0, 1, min(min_idle[i, 1] + 1, T), setups[i, ..])) /\
  (max_idle[i, 1] >= 0 -> sequence(1, max_idle[i, 1] + 1, max_idle[i, 1] + 1, setups[i, ..]))
);

constraint forall(i in ITEM, t in PERIOD)(
  stocks[i, t] >= min_inventory[i, t] /\
  (max_inventory[i, t] >= 0 -> stocks[i, t] <= max_inventory[i, t]) /\
  (max_lot[i, t] >= 0 -> lots[i, t] <= max_lot[i, t]) /\
  (min_lot[i, t] > 0 -> (setups[i, t] -> lots[i, t] >= min_lot[i, t])) /\
  (batch[i, t] > 1 -> lots[i, t] mod batch[i, t] = 0)
);

constraint forall(t in PERIOD where capacity[t] >= 0)(
  sum(i in ITEM)(unit_time[i, t] * lots[i, t] + setup_time[i, t] * setups[i, t]) <= capacity[t]
);

solve minimize cost;
