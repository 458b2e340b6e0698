% Enforces all of lot_sizing_decomposition. `first_period` and `labels` only name periods in messages.
predicate pylotsize_lot_sizing(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var bool: setup, array[int] of var int: demand,
  array[int] of int: unit_cost, array[int] of int: holding_cost, array[int] of int: backlog_cost,
  array[int] of int: setup_cost, int: initial_inventory, array[int] of var int: totals,
  int: first_period, array[int] of string: labels
);

predicate fzn_lot_sizing(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var bool: setup, array[int] of var int: demand,
  array[int] of int: unit_cost, array[int] of int: holding_cost, array[int] of int: backlog_cost,
  array[int] of int: setup_cost, int: initial_inventory, array[int] of var int: totals,
  int: first_period, array[int] of string: labels
) =
  pylotsize_lot_sizing(production, inventory, backlog, setup, demand, unit_cost, holding_cost, backlog_cost,
                       setup_cost, initial_inventory, totals, first_period, labels);
