% For the MILP peers: lot sizing as the textbook's balance and setup rows. Periods count from 1.

% These reach the flat model, where they tell plants/linear.py which columns form an item.
predicate benchmark_item(array[int] of var int: production, array[int] of var int: inventory,
                         array[int] of var int: backlog, array[int] of var int: setup,
                         array[int] of var int: demand, int: opening);
% `start` is 1 whenever a setup follows an idle period.
predicate benchmark_starts(array[int] of var int: setup, array[int] of var int: start);

predicate lot_sizing(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: setup,
  array[int] of var int: demand, array[int] of int: unit_cost, array[int] of int: holding_cost,
  array[int] of int: setup_cost, int: opening, var int: total_cost
) =
  lot_sizing_backlog(production, inventory, [], setup, demand, unit_cost, holding_cost, [], setup_cost, opening,
                     total_cost);

predicate lot_sizing_backlog(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var int: setup, array[int] of var int: demand, array[int] of int: unit_cost,
  array[int] of int: holding_cost, array[int] of int: backlog_cost, array[int] of int: setup_cost,
  int: opening, var int: total_cost
) =
  forall(t in index_set(production))(
    benchmark_net(inventory, backlog, t) =
      (if t = 1 then opening else benchmark_net(inventory, backlog, t - 1) endif) + production[t] - demand[t] /\
    production[t] <= ub(production[t]) * setup[t]) /\
  total_cost = sum(t in index_set(backlog))(backlog_cost[t] * backlog[t]) + sum(t in index_set(production))(
    unit_cost[t] * production[t] + holding_cost[t] * inventory[t] + setup_cost[t] * setup[t]) /\
  benchmark_item(production, inventory, backlog, setup, demand, opening);

function var int: benchmark_net(array[int] of var int: inventory, array[int] of var int: backlog, int: t) =
  if length(backlog) = 0 then inventory[t] else inventory[t] - backlog[t] endif;
