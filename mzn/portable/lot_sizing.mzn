include "fzn_lot_sizing.mzn";
include "lot_sizing_checks.mzn";
include "lot_sizing_decomposition.mzn";
include "lot_sizing_floats.mzn";
include "zero_one.mzn";

/** @group globals.scheduling
  Plans the production of one item. In each period t:

  - inventory[t] = inventory[t - 1] + production[t] - demand[t], starting from \a initial_inventory
  - production[t] > 0 needs setup[t]; a setup with no production is allowed, and paid
  - production[t], inventory[t] and demand[t] are 0 or more

  Capacities, minimum lots, safety stock and the final stock come from the variables' domains, holes included.
  The arrays share one index set, of any offset or an enum. Costs may be negative.
  Costs and totals may be floats, and so may the quantities.

  @param production: the amount made in each period
  @param inventory: the stock at the end of each period
  @param setup: whether each period is set up for production
  @param demand: the amount taken in each period, fixed or variable
  @param unit_cost: the cost of making one unit
  @param holding_cost: the cost of one unit in stock at the end of the period
  @param setup_cost: the cost of a setup
  @param initial_inventory: the stock before the first period, 0 or more
  @param total_cost: the sum of the production, holding and setup costs
*/
predicate lot_sizing(
  array[$$E] of var int: production, array[int] of var int: inventory, array[int] of var bool: setup,
  array[int] of var int: demand, array[int] of int: unit_cost, array[int] of int: holding_cost,
  array[int] of int: setup_cost, int: initial_inventory, var int: total_cost
) =
  lot_sizing_with_totals(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost,
                         initial_inventory, [total_cost], lot_sizing_labels(production));

/** @group globals.scheduling
  The same plan, with a variable for each part of the cost. Its messages give an enum's periods by number.

  @param production_total: the sum of unit_cost[t] * production[t]
  @param holding_total: the sum of holding_cost[t] * inventory[t]
  @param setup_total: the sum of setup_cost[t] over the periods with a setup
  @param total_cost: the sum of those three
*/
predicate lot_sizing(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var bool: setup,
  array[int] of var int: demand, array[int] of int: unit_cost, array[int] of int: holding_cost,
  array[int] of int: setup_cost, int: initial_inventory,
  var int: production_total, var int: holding_total, var int: setup_total, var int: total_cost
) =
  lot_sizing_with_totals(production, inventory, setup, demand, unit_cost, holding_cost, setup_cost,
                         initial_inventory, [production_total, holding_total, setup_total, total_cost], []);

/** @group globals.scheduling
  The same plan, where every element of \a setup is 0 or 1.
*/
predicate lot_sizing(
  array[$$E] of var int: production, array[int] of var int: inventory, array[int] of var int: setup,
  array[int] of var int: demand, array[int] of int: unit_cost, array[int] of int: holding_cost,
  array[int] of int: setup_cost, int: initial_inventory, var int: total_cost
) =
  pylotsize_all_zero_one(setup) /\
  lot_sizing_with_totals(production, inventory, pylotsize_as_bools(setup), demand, unit_cost, holding_cost,
                         setup_cost, initial_inventory, [total_cost], lot_sizing_labels(production));

/** @group globals.scheduling
  The same plan with a variable for each part of the cost, where every element of \a setup is 0 or 1.
*/
predicate lot_sizing(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: setup,
  array[int] of var int: demand, array[int] of int: unit_cost, array[int] of int: holding_cost,
  array[int] of int: setup_cost, int: initial_inventory,
  var int: production_total, var int: holding_total, var int: setup_total, var int: total_cost
) =
  pylotsize_all_zero_one(setup) /\
  lot_sizing(production, inventory, pylotsize_as_bools(setup), demand, unit_cost, holding_cost, setup_cost,
             initial_inventory, production_total, holding_total, setup_total, total_cost);

/** @group globals.scheduling
  Plans the production of one item whose demand may be met late. It is lot_sizing, but in each period t:

  - inventory[t] - backlog[t] = inventory[t - 1] - backlog[t - 1] + production[t] - demand[t]
  - inventory[t] and backlog[t] are 0 or more, and at most one of them is positive

  The last backlog comes from its domain, so set it to 0 if everything must be delivered.
  Messages give an enum's periods by number.

  @param backlog: the demand that is still unmet at the end of each period
  @param backlog_cost: the cost of one unit that is still unmet at the end of the period
  @param initial_inventory: the stock before the first period, or an opening backlog if it is negative
  @param total_cost: the sum of the production, holding, backlog and setup costs
*/
predicate lot_sizing_backlog(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var bool: setup, array[int] of var int: demand, array[int] of int: unit_cost,
  array[int] of int: holding_cost, array[int] of int: backlog_cost, array[int] of int: setup_cost,
  int: initial_inventory, var int: total_cost
) =
  if lot_sizing_check_arrays([index_set(production), index_set(inventory), index_set(setup), index_set(demand),
                              index_set(unit_cost), index_set(holding_cost), index_set(setup_cost),
                              index_set(backlog), index_set(backlog_cost)]) /\
     lot_sizing_check_demand(demand, [])
  then
    fzn_lot_sizing(production, inventory, backlog, setup, demand, unit_cost, holding_cost, backlog_cost, setup_cost,
                   initial_inventory, [total_cost], lot_sizing_first_period(index_set(production)), [])
  else false endif;

/** @group globals.scheduling
  The same plan with backlog, where every element of \a setup is 0 or 1.
*/
predicate lot_sizing_backlog(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var int: setup, array[int] of var int: demand, array[int] of int: unit_cost,
  array[int] of int: holding_cost, array[int] of int: backlog_cost, array[int] of int: setup_cost,
  int: initial_inventory, var int: total_cost
) =
  pylotsize_all_zero_one(setup) /\
  lot_sizing_backlog(production, inventory, backlog, pylotsize_as_bools(setup), demand, unit_cost, holding_cost,
                     backlog_cost, setup_cost, initial_inventory, total_cost);

% `labels` names an enum's periods, and is otherwise empty. Only a predicate with `$$E` can see those names, and
% MiniZinc 2.6 takes time 4^n to specialise one of n arguments: 0.06 s for the short form, but 4 s for the long one.
% One `$$E` argument is enough to cost that. So the long form and lot_sizing_backlog go without, and no predicate
% with `$$E` calls another of its size.
predicate lot_sizing_with_totals(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var bool: setup,
  array[int] of var int: demand, array[int] of int: unit_cost, array[int] of int: holding_cost,
  array[int] of int: setup_cost, int: initial_inventory, array[int] of var int: totals, array[int] of string: labels
) =
  if lot_sizing_check_arrays([index_set(production), index_set(inventory), index_set(setup), index_set(demand),
                              index_set(unit_cost), index_set(holding_cost), index_set(setup_cost)]) /\
     lot_sizing_check_demand(demand, labels) /\ lot_sizing_check_initial_inventory(initial_inventory)
  then
    fzn_lot_sizing(production, inventory, [], setup, demand, unit_cost, holding_cost, [], setup_cost,
                   initial_inventory, totals, lot_sizing_first_period(index_set(production)), labels)
  else false endif;

function int: lot_sizing_first_period(set of int: periods) = if card(periods) = 0 then 1 else min(periods) endif;

% FlatZinc drops index sets, so an enum's names travel as strings. Plain integer periods need none.
function array[int] of string: lot_sizing_labels(array[$$E] of var int: production) =
  [show(t) | t in index_set(production) where show(t) != show(t + 0)];
