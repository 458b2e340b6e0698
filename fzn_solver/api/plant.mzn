% The model behind fzn_solver.solve, which writes `int` or `float` for each type in capitals. A limit of -1 is no limit.
include "lot_sizing.mzn";
include "sequence.mzn";

int: N;
int: T;
set of int: ITEM = 1..N;
set of int: PERIOD = 1..T;
int: cost_scale;
bool: has_backlog;
array[ITEM, PERIOD] of NUMBER: given_demand;
array[ITEM, PERIOD] of NUMBER: unit_cost;
array[ITEM, PERIOD] of NUMBER: holding_cost;
array[ITEM, PERIOD] of NUMBER: backlog_cost;
array[ITEM, PERIOD] of NUMBER: setup_cost;
array[ITEM, PERIOD] of NUMBER: min_lot;
array[ITEM, PERIOD] of NUMBER: max_lot;
array[ITEM, PERIOD] of NUMBER: batch;
array[ITEM, PERIOD] of NUMBER: min_inventory;
array[ITEM, PERIOD] of NUMBER: max_inventory;
array[ITEM, PERIOD] of NUMBER: unit_time;
array[ITEM, PERIOD] of NUMBER: setup_time;
array[ITEM, 1..1] of NUMBER: initial_inventory;
array[ITEM, 1..1] of NUMBER: final_inventory;
array[ITEM, 1..1] of int: min_idle;
array[ITEM, 1..1] of int: max_idle;
array[PERIOD] of NUMBER: capacity;

array[ITEM, PERIOD] of var NUMBER: lots :: output;
array[ITEM, PERIOD] of var NUMBER: stocks :: output;
array[ITEM, PERIOD] of var NUMBER: late :: output;
array[ITEM, PERIOD] of var bool: setups :: output;
array[ITEM] of var NUMBER: item_cost;
var NUMBER: cost = sum(item_cost);

predicate in_batches(var int: lot, int: size) = size > 1 -> lot mod size = 0;
predicate in_batches(var float: lot, float: size) =
  if size != 1.0 then let { var 0..infinity: count; } in lot = size * count else true endif;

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
  in_batches(lots[i, t], batch[i, t])
);

constraint forall(t in PERIOD where capacity[t] >= 0)(
  sum(i in ITEM)(unit_time[i, t] * lots[i, t] + setup_time[i, t] * setups[i, t]) <= capacity[t]
);

solve minimize cost;
