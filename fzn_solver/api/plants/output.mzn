% Prints the lots, and the cost.

function string: machine_label(int: r) = if route_machine[r] = 0 then "(bought)" else machine_names[route_machine[r]] endif;
function string: padded(string: text, int: width) = text ++ concat([" " | k in string_length(text)..width]) ++ " ";
function int: widest(array[int] of string: texts) = max(text in texts ++ ["(bought)"])(string_length(text));

array[ROUTE, PERIOD] of var int: is_shown_as_new = array2d(ROUTE, PERIOD, [is_new(r, t) | r in ROUTE, t in PERIOD]);
int: item_width = widest(item_names);
int: machine_width = widest(machine_names);
int: period_width = widest(period_names);

function string: table_line(string: item, string: machine, string: period, string: quantity, string: setup) =
  padded(item, item_width) ++ padded(machine, machine_width) ++ padded(period, period_width) ++ quantity ++ "  " ++ setup ++ "\n";

output [table_line("item", "machine", "period", "  quantity", "setup")] ++
  [table_line(item_names[i], machine_label(r), period_names[t], show_int(10, fix(made[r, t]) * step_units[i] div step_count[i]),
              if fix(is_shown_as_new[r, t]) = 1 then "new" else "carried" endif)
   | i in ITEM, t in PERIOD, r in routes_of[i] where fix(is_set_up[r, t])] ++
  ["cost = " ++ show_float(0, 4, fix(scaled_cost) / cost_scale) ++ "\n"];
