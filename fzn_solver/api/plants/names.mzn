% The plan by the plant's own names and in its own units, for rules.
%
% A period is its name, as a string or a number. If the names are dates or labels, a number counts from the first.

array[ITEM] of string: items = item_names;
array[MACHINE] of string: machines = machine_names;
array[PERIOD] of int: period_numbers;
array[ITEM, PERIOD] of float: demand_in_units;
array[ITEM, PERIOD] of float: stock_rest;  % too little to count in steps

function int: first_of(set of int: found, string: fault) = assert(card(found) > 0, fault, min(found));

function int: item_at(string: name) :: cache_result = first_of({i | i in ITEM where items[i] = name}, "unknown item \(name)");
function int: machine_at(string: name) :: cache_result =
  first_of({m | m in MACHINE where machines[m] = name}, "unknown machine \(name)");
function int: period_shown_as(string: text) :: cache_result =
  first_of({t | t in PERIOD where text = show(period_names[t]) \/ text = show(period_numbers[t])}, "unknown period " ++ text);
function int: route_at(string: item, string: machine) =
  first_of(routes_of[item_at(item)] intersect routes_on[machine_at(machine)], "\(item) is not made on \(machine)");

function array[int] of string: machines_of(string: item) =
  [machine_names[route_machine[r]] | r in routes_of[item_at(item)] where route_machine[r] > 0];
function array[int] of string: items_on(string: machine) = [item_names[route_item[r]] | r in routes_on[machine_at(machine)]];

function var int: whole_units(int: i, var int: steps) :: promise_total =
  if step_count[i] = 1 then step_units[i] * steps
  else let { var int: units; constraint step_count[i] * units = step_units[i] * steps; } in units endif;
function var float: in_units(int: i, var int: steps) = step_units[i] / step_count[i] * steps;

% The model only bounds extra_time from below, and a rule may gain by more of it.
function var int: least_extra_time(int: m, int: t) :: promise_total =
  let {
    var int: beyond = max(0, busy_time(m, t) - capacity[m, t]);
    constraint if overtime_step[m] = 1 then extra_time[m, t] = beyond else overtime_step[m] * (extra_time[m, t] - 1) < beyond endif;
  } in beyond;

var float: cost = 1 / cost_scale * scaled_cost;
