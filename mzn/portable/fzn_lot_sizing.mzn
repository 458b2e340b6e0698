% A solver with a native lot-sizing constraint replaces this file.
predicate fzn_lot_sizing(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var bool: setup, array[int] of var int: demand,
  array[int] of int: unit_cost, array[int] of int: holding_cost, array[int] of int: backlog_cost,
  array[int] of int: setup_cost, int: initial_inventory, array[int] of var int: totals,
  int: first_period, array[int] of string: labels
) =
  lot_sizing_decomposition(production, inventory, backlog, setup, demand, unit_cost, holding_cost, backlog_cost,
                           setup_cost, initial_inventory, totals);
