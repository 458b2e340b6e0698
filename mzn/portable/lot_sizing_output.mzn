/** @group globals.scheduling
  One item's plan as a table with a row for each period, and then its cost. Call it in an output item.

  The arguments are the arrays that lot_sizing takes, and \a setup may be `var bool` or `var 0..1`.
  Periods are named by the index set of \a production. Floats are shown to at most six decimals.
*/
function string: show_plan(
  array[$$E] of var int: production, array[int] of var int: inventory, array[int] of var int: setup,
  array[int] of var int: demand, array[int] of int: unit_cost, array[int] of int: holding_cost,
  array[int] of int: setup_cost
) =
  lot_sizing_show_plan([show(t) | t in index_set(production)], fix(production), fix(inventory), [], fix(setup),
                       fix(demand), unit_cost, holding_cost, [], setup_cost);

/** @group globals.scheduling
  The same table for the arrays that lot_sizing_backlog takes, with a column and a cost for the backlog.
*/
function string: show_plan(
  array[$$E] of var int: production, array[int] of var int: inventory, array[int] of var int: backlog,
  array[int] of var int: setup, array[int] of var int: demand, array[int] of int: unit_cost,
  array[int] of int: holding_cost, array[int] of int: backlog_cost, array[int] of int: setup_cost
) =
  lot_sizing_show_plan([show(t) | t in index_set(production)], fix(production), fix(inventory), fix(backlog),
                       fix(setup), fix(demand), unit_cost, holding_cost, backlog_cost, setup_cost);

function string: show_plan(
  array[$$E] of var float: production, array[int] of var float: inventory, array[int] of var int: setup,
  array[int] of var float: demand, array[int] of float: unit_cost, array[int] of float: holding_cost,
  array[int] of float: setup_cost
) =
  lot_sizing_show_float_plan([show(t) | t in index_set(production)], fix(production), fix(inventory), [], fix(setup),
                             fix(demand), unit_cost, holding_cost, [], setup_cost);

function string: show_plan(
  array[$$E] of var float: production, array[int] of var float: inventory, array[int] of var float: backlog,
  array[int] of var int: setup, array[int] of var float: demand, array[int] of float: unit_cost,
  array[int] of float: holding_cost, array[int] of float: backlog_cost, array[int] of float: setup_cost
) =
  lot_sizing_show_float_plan([show(t) | t in index_set(production)], fix(production), fix(inventory), fix(backlog),
                             fix(setup), fix(demand), unit_cost, holding_cost, backlog_cost, setup_cost);

% `backlog` and `backlog_cost` are empty where demand cannot be late.
function string: lot_sizing_show_plan(
  array[int] of string: labels, array[int] of int: production, array[int] of int: inventory,
  array[int] of int: backlog, array[int] of int: setup, array[int] of int: demand, array[int] of int: unit_cost,
  array[int] of int: holding_cost, array[int] of int: backlog_cost, array[int] of int: setup_cost
) =
  let {
    array[int] of int: parts = [lot_sizing_total(unit_cost, production), lot_sizing_total(holding_cost, inventory),
                                lot_sizing_total(backlog_cost, backlog), lot_sizing_total(setup_cost, setup)];
  } in
  lot_sizing_table(labels, [show(amount) | amount in production], [show(amount) | amount in inventory],
                   [show(amount) | amount in backlog], setup, [show(amount) | amount in demand],
                   [show(cost) | cost in parts ++ [sum(parts)]]);

function string: lot_sizing_show_float_plan(
  array[int] of string: labels, array[int] of float: production, array[int] of float: inventory,
  array[int] of float: backlog, array[int] of int: setup, array[int] of float: demand, array[int] of float: unit_cost,
  array[int] of float: holding_cost, array[int] of float: backlog_cost, array[int] of float: setup_cost
) =
  let {
    array[int] of float: parts = [
      lot_sizing_float_total(unit_cost, production), lot_sizing_float_total(holding_cost, inventory),
      lot_sizing_float_total(backlog_cost, backlog), lot_sizing_float_total(setup_cost, setup)
    ];
  } in
  lot_sizing_table(labels, lot_sizing_decimals(production), lot_sizing_decimals(inventory),
                   lot_sizing_decimals(backlog), setup, lot_sizing_decimals(demand),
                   lot_sizing_decimals(parts ++ [sum(parts)]));

% `costs` is [production, holding, backlog, setups, total].
function string: lot_sizing_table(
  array[int] of string: labels, array[int] of string: production, array[int] of string: inventory,
  array[int] of string: backlog, array[int] of int: setup, array[int] of string: demand, array[int] of string: costs
) =
  let {
    bool: has_backlog = length(backlog) > 0;
    int: label_width = max([string_length(label) | label in ["period"] ++ labels]);
    array[int] of string: periods = [format_justify_string(-label_width, label) | label in ["period"] ++ labels];
    array[int] of string: taken = lot_sizing_column("demand", demand);
    array[int] of string: setups = lot_sizing_column("setup", [if flag = 1 then "yes" else "-" endif | flag in setup]);
    array[int] of string: made = lot_sizing_column("produce", production);
    array[int] of string: held = lot_sizing_column("stock", inventory);
    array[int] of string: owed = lot_sizing_column("backlog", backlog);
  } in
  concat([
    periods[row] ++ taken[row] ++ setups[row] ++ made[row] ++ held[row] ++
    if has_backlog then owed[row] else "" endif ++ "\n"
    | row in index_set(periods)
  ]) ++
  "cost: " ++ costs[5] ++ " = production " ++ costs[1] ++ " + holding " ++ costs[2] ++
  if has_backlog then " + backlog " ++ costs[3] else "" endif ++ " + setups " ++ costs[4] ++ "\n";

% The heading and the cells, aligned to the right, with room to the column before.
function array[int] of string: lot_sizing_column(string: heading, array[int] of string: cells) =
  let {
    int: width = 2 + max([string_length(text) | text in [heading] ++ cells]);
  } in [format_justify_string(width, text) | text in [heading] ++ cells];

function int: lot_sizing_total(array[int] of int: rate, array[int] of int: amount) =
  sum(t in index_set(rate))(rate[t] * amount[t]);

function float: lot_sizing_float_total(array[int] of float: rate, array[int] of float: amount) =
  sum(t in index_set(rate))(rate[t] * amount[t]);

% All get the same number of decimals, so that they line up: the fewest that leave out only zeros of the first six.
function array[int] of string: lot_sizing_decimals(array[int] of float: numbers) =
  let {
    array[int] of float: unsigned_zeros = [if abs(number) <= 0.0000005 then 0.0 else number endif | number in numbers];
    array[int] of string: zeros = [".000000", "00000", "0000", "000", "00", "0", ""];
    int: decimals = min([
      count | count in 0..6 where forall(number in unsigned_zeros)(
        show_float(0, count, number) ++ zeros[count + 1] = show_float(0, 6, number))
    ]);
  } in [show_float(0, decimals, number) | number in unsigned_zeros];
