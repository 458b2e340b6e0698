/** @group globals.scheduling
  One item's plan as a table with a row for each period, and then its cost. Call it in an output item.

  The arguments are the arrays that lot_sizing takes, and \a setup may be `var bool` or `var 0..1`.
  Periods are named by the index set of \a production.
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

% `backlog` and `backlog_cost` are empty where demand cannot be late.
function string: lot_sizing_show_plan(
  array[int] of string: labels, array[int] of int: production, array[int] of int: inventory,
  array[int] of int: backlog, array[int] of int: setup, array[int] of int: demand, array[int] of int: unit_cost,
  array[int] of int: holding_cost, array[int] of int: backlog_cost, array[int] of int: setup_cost
) =
  let {
    bool: has_backlog = length(backlog) > 0;
    int: label_width = max([string_length(label) | label in ["period"] ++ labels]);
    array[int] of string: periods = [format_justify_string(-label_width, label) | label in ["period"] ++ labels];
    array[int] of string: taken = lot_sizing_column("demand", [show(amount) | amount in demand]);
    array[int] of string: setups = lot_sizing_column("setup", [if flag = 1 then "yes" else "-" endif | flag in setup]);
    array[int] of string: made = lot_sizing_column("produce", [show(amount) | amount in production]);
    array[int] of string: held = lot_sizing_column("stock", [show(amount) | amount in inventory]);
    array[int] of string: owed = lot_sizing_column("backlog", [show(amount) | amount in backlog]);
    int: production_total = lot_sizing_total(unit_cost, production);
    int: holding_total = lot_sizing_total(holding_cost, inventory);
    int: backlog_total = lot_sizing_total(backlog_cost, backlog);
    int: setup_total = lot_sizing_total(setup_cost, setup);
  } in
  concat([
    periods[row] ++ taken[row] ++ setups[row] ++ made[row] ++ held[row] ++
    if has_backlog then owed[row] else "" endif ++ "\n"
    | row in index_set(periods)
  ]) ++
  "cost: \(production_total + holding_total + backlog_total + setup_total) = " ++
  "production \(production_total) + holding \(holding_total) + " ++
  if has_backlog then "backlog \(backlog_total) + " else "" endif ++ "setups \(setup_total)\n";

% The heading and the cells, aligned to the right, with room to the column before.
function array[int] of string: lot_sizing_column(string: heading, array[int] of string: cells) =
  let {
    int: width = 2 + max([string_length(text) | text in [heading] ++ cells]);
  } in [format_justify_string(width, text) | text in [heading] ++ cells];

function int: lot_sizing_total(array[int] of int: rate, array[int] of int: amount) =
  sum(t in index_set(rate))(rate[t] * amount[t]);
