% Each form of lot_sizing and lot_sizing_backlog again, for floats. MiniZinc takes the narrowest that fits a call,
% and turns the integers among its arguments into floats.

include "fzn_lot_sizing_switch.mzn";

% Whole quantities, with float costs or totals.

predicate lot_sizing(
  array[$$E] of var int: production, array[int] of var int: inventory, array[int] of var bool: setup,
  array[int] of var int: demand, array[int] of float: unit_cost, array[int] of float: holding_cost,
  array[int] of float: setup_cost, int: initial_inventory, var float: total_cost
) =
  lot_sizing_with_float_costs(production, inventory, [], setup, demand, unit_cost, holding_cost, [], setup_cost,
                              initial_inventory, [total_cost], false, lot_sizing_labels(production));

predicate lot_sizing(
  array[$$E] of var int: production, array[int] of var int: inventory, array[int] of var int: setup,
  array[int] of var int: demand, array[int] of float: unit_cost, array[int] of float: holding_cost,
  array[int] of float: setup_cost, int: initial_inventory, var float: total_cost
) =
  pylotsize_all_zero_one(setup) /\
  lot_sizing_with_float_costs(production, inventory, [], pylotsize_as_bools(setup), demand, unit_cost, holding_cost,
                              [], setup_cost, initial_inventory, [total_cost], false, lot_sizing_labels(production));

predicate lot_sizing(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var bool: setup,
  array[int] of var int: demand, array[int] of float: unit_cost, array[int] of float: holding_cost,
  array[int] of float: setup_cost, int: initial_inventory, var float: production_total, var float: holding_total,
  var float: setup_total, var float: total_cost
) =
  lot_sizing_with_float_costs(production, inventory, [], setup, demand, unit_cost, holding_cost, [], setup_cost,
                              initial_inventory, [production_total, holding_total, setup_total, total_cost], false, []);

predicate lot_sizing(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: setup,
  array[int] of var int: demand, array[int] of float: unit_cost, array[int] of float: holding_cost,
  array[int] of float: setup_cost, int: initial_inventory, var float: production_total, var float: holding_total,
  var float: setup_total, var float: total_cost
) =
  pylotsize_all_zero_one(setup) /\
  lot_sizing_with_float_costs(production, inventory, [], pylotsize_as_bools(setup), demand, unit_cost, holding_cost,
                              [], setup_cost, initial_inventory,
                              [production_total, holding_total, setup_total, total_cost], false, []);

predicate lot_sizing_backlog(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var bool: setup, array[int] of var int: demand, array[int] of float: unit_cost,
  array[int] of float: holding_cost, array[int] of float: backlog_cost, array[int] of float: setup_cost,
  int: initial_inventory, var float: total_cost
) =
  lot_sizing_with_float_costs(production, inventory, backlog, setup, demand, unit_cost, holding_cost, backlog_cost,
                              setup_cost, initial_inventory, [total_cost], true, []);

predicate lot_sizing_backlog(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var int: setup, array[int] of var int: demand, array[int] of float: unit_cost,
  array[int] of float: holding_cost, array[int] of float: backlog_cost, array[int] of float: setup_cost,
  int: initial_inventory, var float: total_cost
) =
  pylotsize_all_zero_one(setup) /\
  lot_sizing_with_float_costs(production, inventory, backlog, pylotsize_as_bools(setup), demand, unit_cost,
                              holding_cost, backlog_cost, setup_cost, initial_inventory, [total_cost], true, []);

% Float quantities. Whole lots with a fractional demand come here too.

predicate lot_sizing(
  array[$$E] of var float: production, array[int] of var float: inventory, array[int] of var bool: setup,
  array[int] of var float: demand, array[int] of float: unit_cost, array[int] of float: holding_cost,
  array[int] of float: setup_cost, float: initial_inventory, var float: total_cost
) =
  lot_sizing_with_floats(production, inventory, [], setup, demand, unit_cost, holding_cost, [], setup_cost,
                         initial_inventory, [total_cost], false, lot_sizing_float_labels(production));

predicate lot_sizing(
  array[$$E] of var float: production, array[int] of var float: inventory, array[int] of var int: setup,
  array[int] of var float: demand, array[int] of float: unit_cost, array[int] of float: holding_cost,
  array[int] of float: setup_cost, float: initial_inventory, var float: total_cost
) =
  pylotsize_all_zero_one(setup) /\
  lot_sizing_with_floats(production, inventory, [], pylotsize_as_bools(setup), demand, unit_cost, holding_cost, [],
                         setup_cost, initial_inventory, [total_cost], false, lot_sizing_float_labels(production));

predicate lot_sizing(
  array[int] of var float: production, array[int] of var float: inventory, array[int] of var bool: setup,
  array[int] of var float: demand, array[int] of float: unit_cost, array[int] of float: holding_cost,
  array[int] of float: setup_cost, float: initial_inventory, var float: production_total, var float: holding_total,
  var float: setup_total, var float: total_cost
) =
  lot_sizing_with_floats(production, inventory, [], setup, demand, unit_cost, holding_cost, [], setup_cost,
                         initial_inventory, [production_total, holding_total, setup_total, total_cost], false, []);

predicate lot_sizing(
  array[int] of var float: production, array[int] of var float: inventory, array[int] of var int: setup,
  array[int] of var float: demand, array[int] of float: unit_cost, array[int] of float: holding_cost,
  array[int] of float: setup_cost, float: initial_inventory, var float: production_total, var float: holding_total,
  var float: setup_total, var float: total_cost
) =
  pylotsize_all_zero_one(setup) /\
  lot_sizing_with_floats(production, inventory, [], pylotsize_as_bools(setup), demand, unit_cost, holding_cost, [],
                         setup_cost, initial_inventory, [production_total, holding_total, setup_total, total_cost],
                         false, []);

predicate lot_sizing_backlog(
  array[int] of var float: production, array[int] of var float: inventory, array[int] of var float: backlog,
  array[int] of var bool: setup, array[int] of var float: demand, array[int] of float: unit_cost,
  array[int] of float: holding_cost, array[int] of float: backlog_cost, array[int] of float: setup_cost,
  float: initial_inventory, var float: total_cost
) =
  lot_sizing_with_floats(production, inventory, backlog, setup, demand, unit_cost, holding_cost, backlog_cost,
                         setup_cost, initial_inventory, [total_cost], true, []);

predicate lot_sizing_backlog(
  array[int] of var float: production, array[int] of var float: inventory, array[int] of var float: backlog,
  array[int] of var int: setup, array[int] of var float: demand, array[int] of float: unit_cost,
  array[int] of float: holding_cost, array[int] of float: backlog_cost, array[int] of float: setup_cost,
  float: initial_inventory, var float: total_cost
) =
  pylotsize_all_zero_one(setup) /\
  lot_sizing_with_floats(production, inventory, backlog, pylotsize_as_bools(setup), demand, unit_cost, holding_cost,
                         backlog_cost, setup_cost, initial_inventory, [total_cost], true, []);

% The plan is that of the integer constraint at no cost, and the totals are rows beside it.
predicate lot_sizing_with_float_costs(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var bool: setup, array[int] of var int: demand,
  array[int] of float: unit_cost, array[int] of float: holding_cost, array[int] of float: backlog_cost,
  array[int] of float: setup_cost, int: initial_inventory, array[int] of var float: totals,
  bool: has_backlog, array[int] of string: labels
) =
  if lot_sizing_check_arrays([index_set(production), index_set(inventory), index_set(setup), index_set(demand),
                              index_set(unit_cost), index_set(holding_cost), index_set(setup_cost)] ++
                             [given | given in [index_set(backlog), index_set(backlog_cost)] where has_backlog]) /\
     lot_sizing_check_demand(demand, labels) /\
     if has_backlog then true else lot_sizing_check_initial_inventory(initial_inventory) endif
  then
    let {
      array[int] of int: free = array1d(index_set(production), [0 | t in index_set(production)]);
    } in
    fzn_lot_sizing(production, inventory, backlog, setup, demand, free, free, if has_backlog then free else [] endif,
                   free, initial_inventory, [0], lot_sizing_first_period(index_set(production)), labels) /\
    lot_sizing_float_totals(production, inventory, backlog, setup, unit_cost, holding_cost, backlog_cost, setup_cost,
                            totals)
  else false endif;

% Linear rows, as in a textbook MILP. They have no strict inequality and no free local variable.
predicate lot_sizing_with_floats(
  array[int] of var float: production, array[int] of var float: inventory, array[int] of var float: backlog,
  array[int] of var bool: setup, array[int] of var float: demand,
  array[int] of float: unit_cost, array[int] of float: holding_cost, array[int] of float: backlog_cost,
  array[int] of float: setup_cost, float: initial_inventory, array[int] of var float: totals,
  bool: has_backlog, array[int] of string: labels
) =
  if lot_sizing_check_arrays([index_set(production), index_set(inventory), index_set(setup), index_set(demand),
                              index_set(unit_cost), index_set(holding_cost), index_set(setup_cost)] ++
                             [given | given in [index_set(backlog), index_set(backlog_cost)] where has_backlog]) /\
     lot_sizing_check_float_demand(demand, labels) /\
     if has_backlog then true else lot_sizing_check_initial_inventory(initial_inventory) endif
  then
    forall(t in index_set(production))(
      production[t] >= 0.0 /\ inventory[t] >= 0.0 /\ demand[t] >= 0.0 /\
      lot_sizing_needs_setup(production[t], setup[t]) /\
      inventory[t] - sum(k in {t} intersect index_set(backlog))(backlog[k]) = production[t] - demand[t] +
        if t - 1 in index_set(production) then inventory[t - 1] else initial_inventory endif -
        sum(k in {t - 1} intersect index_set(backlog))(backlog[k])
    ) /\
    forall(t in index_set(backlog))(backlog[t] >= 0.0 /\ min(inventory[t], backlog[t]) = 0.0) /\
    lot_sizing_float_totals(production, inventory, backlog, setup, unit_cost, holding_cost, backlog_cost, setup_cost,
                            totals)
  else false endif;

% `totals` is [total] or [production, holding, setup, total]. Only the first goes with a backlog.
predicate lot_sizing_float_totals(
  array[int] of var float: production, array[int] of var float: inventory, array[int] of var float: backlog,
  array[int] of var float: setup, array[int] of float: unit_cost, array[int] of float: holding_cost,
  array[int] of float: backlog_cost, array[int] of float: setup_cost, array[int] of var float: totals
) =
  if length(totals) = 1 then
    totals[1] = sum(t in index_set(production))(
      unit_cost[t] * production[t] + holding_cost[t] * inventory[t] + setup_cost[t] * setup[t]
    ) + sum(t in index_set(backlog))(backlog_cost[t] * backlog[t])
  else
    totals[1] = sum(t in index_set(production))(unit_cost[t] * production[t]) /\
    totals[2] = sum(t in index_set(production))(holding_cost[t] * inventory[t]) /\
    totals[3] = sum(t in index_set(production))(setup_cost[t] * setup[t]) /\
    totals[4] = totals[1] + totals[2] + totals[3]
  endif;

% A bound past 1e9, which may be infinity, would make a big-M that swamps the row.
predicate lot_sizing_needs_setup(var float: lot, var bool: setup) =
  let { float: most = if has_bounds(lot) then ub(lot) else infinity endif; } in
  if most <= 1.0e9 then lot - max(0.0, most) * setup <= 0.0 else fzn_lot_sizing_switch(lot, setup) endif;

% MiniZinc calls this in place of fzn_lot_sizing_switch wherever the constraint may be false.
predicate fzn_lot_sizing_switch_reif(var float: lot, var bool: setup, var bool: holds) =
  holds <-> (setup \/ lot <= 0.0);

function array[int] of string: lot_sizing_float_labels(array[$$E] of var float: production) =
  [show(t) | t in index_set(production) where show(t) != show(t + 0)];
