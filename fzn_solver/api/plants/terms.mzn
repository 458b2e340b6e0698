% What rules are written in, for a period of type NAME.

function int: period_at(NAME: period) = period_shown_as(show(period));

% What is started in the period.
function var int: lot(string: item, NAME: period) = let { int: i = item_at(item); } in whole_units(i, started[i, period_at(period)]);
function var int: lot(string: item, string: machine, NAME: period) =
  whole_units(item_at(item), made[route_at(item, machine), period_at(period)]);

% A setup is new, or carried in from the period before.
function var bool: setup(string: item, NAME: period) = exists(r in routes_of[item_at(item)])(is_set_up[r, period_at(period)]);
function var bool: setup(string: item, string: machine, NAME: period) = is_set_up[route_at(item, machine), period_at(period)];
function var bool: new_setup(string: item, NAME: period) = exists(r in routes_of[item_at(item)])(is_new(r, period_at(period)) = 1);
function var bool: new_setup(string: item, string: machine, NAME: period) = is_new(route_at(item, machine), period_at(period)) = 1;

% At the period's end.
function var float: stock(string: item, NAME: period) =
  let { int: i = item_at(item); int: t = period_at(period); } in in_units(i, on_hand(i, t)) + stock_rest[i, t];
function var float: late(string: item, NAME: period) =
  let { int: i = item_at(item); } in in_units(i, max(0, -spare(i, period_at(period))));

function float: demand(string: item, NAME: period) = demand_in_units[item_at(item), period_at(period)];

function float: capacity(string: machine, NAME: period) = let { int: m = machine_at(machine); } in capacity[m, period_at(period)] / ticks[m];
function var float: load(string: machine, NAME: period) =
  let { int: m = machine_at(machine); } in 1 / ticks[m] * busy_time(m, period_at(period));

function var float: overtime(string: machine, NAME: period) =
  let { int: m = machine_at(machine); } in 1 / ticks[m] * least_extra_time(m, period_at(period));
