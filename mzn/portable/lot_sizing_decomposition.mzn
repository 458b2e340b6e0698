% The meaning of lot_sizing in plain constraints, for other solvers and for use under `->`, `<->` and `not`.
%
% The arrays share one index set, but `backlog` and `backlog_cost` are empty where demand cannot be late.
% `totals` is [total] or [production, holding, setup, total].
% MiniZinc refuses free local variables under negation, so there are none here.
predicate lot_sizing_decomposition(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var bool: setup, array[int] of var int: demand,
  array[int] of int: unit_cost, array[int] of int: holding_cost, array[int] of int: backlog_cost,
  array[int] of int: setup_cost, int: initial_inventory, array[int] of var int: totals
) =
  let {
    set of int: periods = index_set(production);
  } in
  forall(t in periods)(
    production[t] >= 0 /\ inventory[t] >= 0 /\ demand[t] >= 0 /\ (production[t] > 0 -> setup[t]) /\
    lot_sizing_net_stock(inventory, backlog, t) = production[t] - demand[t] +
      if t - 1 in periods then lot_sizing_net_stock(inventory, backlog, t - 1) else initial_inventory endif
  ) /\
  forall(t in index_set(backlog))(backlog[t] >= 0 /\ (inventory[t] <= 0 \/ backlog[t] <= 0)) /\
  if length(totals) = 1 then
    totals[1] = lot_sizing_cost(unit_cost, production) + lot_sizing_cost(holding_cost, inventory) +
                lot_sizing_cost(setup_cost, setup) + lot_sizing_cost(backlog_cost, backlog)
  else
    totals[1] = lot_sizing_cost(unit_cost, production) /\
    totals[2] = lot_sizing_cost(holding_cost, inventory) /\
    totals[3] = lot_sizing_cost(setup_cost, setup) /\
    totals[4] = totals[1] + totals[2] + totals[3] + lot_sizing_cost(backlog_cost, backlog)
  endif;

function var int: lot_sizing_net_stock(array[int] of var int: inventory, array[int] of var int: backlog, int: t) =
  if length(backlog) = 0 then inventory[t] else inventory[t] - backlog[t] endif;

function var int: lot_sizing_cost(array[int] of int: rate, array[int] of var int: amount) =
  sum(t in index_set(rate))(rate[t] * amount[t]);

% MiniZinc calls this in place of fzn_lot_sizing wherever the constraint may be false.
predicate fzn_lot_sizing_reif(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var bool: setup, array[int] of var int: demand,
  array[int] of int: unit_cost, array[int] of int: holding_cost, array[int] of int: backlog_cost,
  array[int] of int: setup_cost, int: initial_inventory, array[int] of var int: totals,
  int: first_period, array[int] of string: labels, var bool: holds
) =
  holds <-> lot_sizing_decomposition(production, inventory, backlog, setup, demand, unit_cost, holding_cost,
                                     backlog_cost, setup_cost, initial_inventory, totals);
