% Each check is true, or stops the compilation with a message that says what to do.

test lot_sizing_check_arrays(
  array[int] of var int: production, array[int] of var int: inventory, array[int] of var bool: setup,
  array[int] of var int: demand, array[int] of int: unit_cost, array[int] of int: holding_cost,
  array[int] of int: setup_cost, array[int] of string: labels
) =
  lot_sizing_check_periods("inventory", index_set(inventory), index_set(production)) /\
  lot_sizing_check_periods("setup", index_set(setup), index_set(production)) /\
  lot_sizing_check_periods("demand", index_set(demand), index_set(production)) /\
  lot_sizing_check_periods("unit_cost", index_set(unit_cost), index_set(production)) /\
  lot_sizing_check_periods("holding_cost", index_set(holding_cost), index_set(production)) /\
  lot_sizing_check_periods("setup_cost", index_set(setup_cost), index_set(production)) /\
  lot_sizing_check_demand(demand, labels);

test lot_sizing_check_periods(string: name, set of int: given, set of int: periods) =
  assert(given = periods,
         "lot_sizing: " ++ name ++ " is indexed by \(given), but production by \(periods). " ++
         if card(given) = card(periods) then
           "Give both the same index set, for example with array1d(index_set(production), ...)."
         else
           "Give every array one entry for each period."
         endif);

test lot_sizing_check_demand(array[int] of var int: demand, array[int] of string: labels) =
  forall(t in index_set(demand) where is_fixed(demand[t]))(
    assert(fix(demand[t]) >= 0,
           "lot_sizing: the demand in period " ++
           if length(labels) = 0 then show(t) else labels[t - min(index_set(demand)) + 1] endif ++
           " is \(fix(demand[t])), but must be 0 or more. " ++
           "Net returns against later demand, or add them to initial_inventory."));

test lot_sizing_check_initial_inventory(int: initial_inventory) =
  assert(initial_inventory >= 0,
         "lot_sizing: initial_inventory is \(initial_inventory), but must be 0 or more. " ++
         "Add an opening shortage to the first period's demand, or use lot_sizing_backlog if it may wait.");

test lot_sizing_refuse_decimals() =
  abort("lot_sizing: costs and quantities must be whole numbers, but an argument is a float. " ++
        "Use a smaller unit, such as cents: pass [round(100 * c) | c in unit_cost], scale the other costs alike, " ++
        "and declare the totals as var int.");
