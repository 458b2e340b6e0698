% Each check is true, or stops the compilation with a message that says what to do.

% `given` holds the arguments' index sets, in the order of `names`. The last two are optional.
test lot_sizing_check_arrays(array[int] of set of int: given) =
  let {
    array[int] of string: names = ["production", "inventory", "setup", "demand", "unit_cost", "holding_cost",
                                   "setup_cost", "backlog", "backlog_cost"];
  } in
  forall(k in index_set(given) where given[k] != given[1])(
    abort("lot_sizing: " ++ names[k] ++ " is indexed by \(given[k]), but production by \(given[1]). " ++
          if card(given[k]) = card(given[1]) then
            "Give both the same index set, for example with array1d(index_set(production), ...)."
          else
            "Give every array one entry for each period."
          endif));

test lot_sizing_check_demand(array[int] of var int: demand, array[int] of string: labels) =
  forall(t in index_set(demand) where is_fixed(demand[t]))(
    assert(fix(demand[t]) >= 0, lot_sizing_negative_demand(show(fix(demand[t])), t, index_set(demand), labels)));

test lot_sizing_check_float_demand(array[int] of var float: demand, array[int] of string: labels) =
  forall(t in index_set(demand) where is_fixed(demand[t]))(
    assert(fix(demand[t]) >= 0.0, lot_sizing_negative_demand(show(fix(demand[t])), t, index_set(demand), labels)));

function string: lot_sizing_negative_demand(string: amount, int: t, set of int: periods, array[int] of string: labels) =
  "lot_sizing: the demand in period " ++ if length(labels) = 0 then show(t) else labels[t - min(periods) + 1] endif ++
  " is " ++ amount ++ ", but must be 0 or more. Net returns against later demand, or add them to initial_inventory.";

test lot_sizing_check_initial_inventory(int: amount) = assert(amount >= 0, lot_sizing_negative_stock(show(amount)));
test lot_sizing_check_initial_inventory(float: amount) = assert(amount >= 0.0, lot_sizing_negative_stock(show(amount)));

function string: lot_sizing_negative_stock(string: amount) =
  "lot_sizing: initial_inventory is " ++ amount ++ ", but must be 0 or more. " ++
  "Add an opening shortage to the first period's demand, or use lot_sizing_backlog if it may wait.";
