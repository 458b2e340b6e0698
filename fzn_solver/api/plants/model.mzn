% A plant on lot_sizing: items with bills of materials, made on machines or bought.
%
% All data are whole numbers. Each item counts its quantities in a step of its own, such as quarters. Each machine counts
% its time in ticks, and costs count 1 / cost_scale. A limit or a price of -1 is none.
include "lot_sizing.mzn";

array[int] of string: period_names;
array[int] of string: item_names;
array[int] of string: machine_names;
set of int: PERIOD = index_set(period_names);
set of int: ITEM = index_set(item_names);
set of int: MACHINE = index_set(machine_names);
int: T = card(PERIOD);
int: cost_scale;
int: fixed_cost;  % of stock that is too little to count in steps

% `step_count[i]` steps make `step_units[i]` units.
array[ITEM] of int: step_count;
array[ITEM] of int: step_units;
array[ITEM, PERIOD] of int: receipts;
% A receipt first serves the demand of its period. The rest of it is on order until then.
array[ITEM, PERIOD] of int: demand;
array[ITEM, 1..T + 1] of int: due;
array[ITEM, 0..T] of int: on_order = array2d(ITEM, 0..T, due);
array[ITEM] of int: holding_cost;
array[ITEM] of int: backlog_cost;
array[ITEM] of int: unmet_cost;
array[ITEM] of int: initial_inventory;
array[ITEM] of int: min_inventory;
array[ITEM] of bool: has_max_inventory;
array[ITEM, PERIOD] of int: most_spare;  % from min_inventory up to max_inventory
array[ITEM] of int: lead_time;

array[MACHINE] of int: ticks;  % in a unit of time
array[MACHINE, PERIOD] of int: capacity;
array[MACHINE] of int: overtime_step;  % the ticks that overtime is counted in
array[MACHINE] of int: max_overtime;
array[MACHINE] of int: overtime_cost;
array[MACHINE] of bool: carry_over;

% A route is an item on a machine, or on machine 0 if it is bought.
array[int] of ITEM: route_item;
set of int: ROUTE = index_set(route_item);
array[ROUTE] of int: route_machine;
array[ROUTE] of int: unit_cost;
array[ROUTE] of int: setup_cost;
array[ROUTE] of int: unit_time;
array[ROUTE] of int: setup_time;
array[ROUTE] of int: min_lot;
array[ROUTE] of int: max_lot;
array[ROUTE] of int: batch;
array[ITEM] of set of ROUTE: routes_of;
array[MACHINE] of set of ROUTE: routes_on;

% `parent_steps` steps of the parent take `usage` steps of the component. If that is rounded, it is `overstated` by so much.
array[int] of ITEM: parent;
array[index_set(parent)] of int: parent_steps;
array[index_set(parent)] of int: usage;
array[index_set(parent)] of int: overstated;
array[ITEM] of set of int: usages_of;

% Lots, by the period in which they start

function int: most_overtime(int: m, int: t) = if capacity[m, t] > 0 then max_overtime[m] else 0 endif;

function int: largest_lot(int: r, int: t) =
  let { int: m = route_machine[r]; } in
  if t + lead_time[route_item[r]] > T then 0
  elseif m = 0 \/ unit_time[r] = 0 then max_lot[r]
  else let { int: fitting = (capacity[m, t] + overtime_step[m] * most_overtime(m, t)) div unit_time[r]; } in
    if max_lot[r] < 0 then fitting else min(max_lot[r], fitting) endif
  endif;

% One big M for all, so that the solver sees that items are alike. It tightens that by itself.
int: any_lot = max([0] ++ [largest_lot(r, t) | r in ROUTE where card(routes_of[route_item[r]]) > 1, t in PERIOD]);

test may_carry(int: r) = route_machine[r] > 0 /\ carry_over[route_machine[r]];

array[ROUTE, PERIOD] of var int: made :: output;
array[ROUTE, PERIOD] of var bool: is_set_up :: output;

constraint forall(r in ROUTE, t in PERIOD)(
  let { int: most = largest_lot(r, t); } in
  if t + lead_time[route_item[r]] > T then made[r, t] = 0 /\ not is_set_up[r, t]
  elseif most >= 0 then
    made[r, t] in 0..most /\
    if card(routes_of[route_item[r]]) > 1 then made[r, t] <= any_lot * is_set_up[r, t] endif
  else made[r, t] >= 0 /\ (made[r, t] > 0 -> is_set_up[r, t]) endif);
% A setup that makes nothing is of use only if it can be carried.
constraint forall(r in ROUTE where min_lot[r] > batch[r], t in PERIOD)(
  if may_carry(r) then made[r, t] = 0 \/ made[r, t] >= min_lot[r] else min_lot[r] * is_set_up[r, t] <= made[r, t] endif);
constraint forall(r in ROUTE where batch[r] > 1, t in PERIOD)(made[r, t] mod batch[r] = 0);

% Machines

% Like `made`, it is bounded by a constraint: MiniZinc would overflow on a huge limit times its price.
array[MACHINE, PERIOD] of var int: extra_time;

% A setup is new, or carried in from the period before. Then it either `passes` on to the next, or `ends` here.
set of ROUTE: CARRYING = {r | r in ROUTE where may_carry(r)};
array[ROUTE] of int: place = [if may_carry(r) then card(CARRYING intersect 1..r) else 0 endif | r in ROUTE];
array[1..card(CARRYING), 2..T] of var 0..1: renewed :: output;
array[1..card(CARRYING), 2..T] of var 0..1: passes;
array[1..card(CARRYING), 2..T] of var 0..1: ends;

function var int: is_new(int: r, int: t) =
  if place[r] > 0 /\ t > 1 then renewed[place[r], t] else bool2int(is_set_up[r, t]) endif;
function var int: busy_time(int: m, int: t) = sum(r in routes_on[m])(unit_time[r] * made[r, t] + setup_time[r] * is_new(r, t));

constraint forall(m in MACHINE, t in PERIOD)(
  extra_time[m, t] in 0..most_overtime(m, t) /\ busy_time(m, t) <= capacity[m, t] + overtime_step[m] * extra_time[m, t]);

constraint forall(r in CARRYING, t in 2..T)(
  let { int: k = place[r]; } in
  is_set_up[r, t] - renewed[k, t] - passes[k, t] - ends[k, t] = 0 /\
  passes[k, t] + ends[k, t] <= if t = 2 then is_new(r, 1) else renewed[k, t - 1] + passes[k, t - 1] endif);

% One setup stays into the next period, and it passes only if no other is set up. Few items get a row each for that.
constraint forall(m in MACHINE where carry_over[m] /\ card(routes_on[m]) > 1, t in 2..T)(
  let { int: count = card(routes_on[m]); } in
  sum(r in routes_on[m])(passes[place[r], t] + ends[place[r], t]) <= 1 /\
  if count <= 12 then forall(r in routes_on[m])(is_new(r, t) + sum(k in routes_on[m])(passes[place[k], t]) <= 1)
  else sum(r in routes_on[m])(is_new(r, t) + count * passes[place[r], t]) <= count endif);

% Items. lot_sizing counts stock from min_inventory, as `above` or `below` it, and has each receipt from the start.

test may_be_late(int: i, int: t) = backlog_cost[i] >= 0 /\ (t < T \/ unmet_cost[i] >= 0);
function int: late_cost(int: i, int: t) = max(0, backlog_cost[i]) + (t = T) * max(0, unmet_cost[i]);

array[ITEM, PERIOD] of var int: started =
  array2d(ITEM, PERIOD, [if card(routes_of[i]) = 1 then made[min(routes_of[i]), t] else sum(r in routes_of[i])(made[r, t]) endif
                         | i in ITEM, t in PERIOD]);
array[ITEM, PERIOD] of var int: above;
array[ITEM, PERIOD] of var int: below;
array[ITEM] of var int: stock_cost;

function var int: exactly_divided(var int: x, int: divisor) :: promise_total =
  let { var int: quotient; constraint divisor * quotient = x; } in quotient;
function var int: arriving(int: i, int: t) = if t > lead_time[i] then started[i, t - lead_time[i]] else 0 endif;
function var int: portions(int: u, int: t) =
  if parent_steps[u] = 1 then started[parent[u], t] else exactly_divided(started[parent[u], t], parent_steps[u]) endif;
function var int: taken(int: i, int: t) = sum(u in usages_of[i])(usage[u] * portions(u, t));
function var int: spare(int: i, int: t) = above[i, t] - below[i, t] - on_order[i, t];
function var int: on_hand(int: i, int: t) = if t = 0 then initial_inventory[i] else min_inventory[i] + spare(i, t) endif;

constraint forall(i in ITEM, t in PERIOD where not may_be_late(i, t))(
  below[i, t] = 0 /\ if on_order[i, t] > 0 then above[i, t] >= on_order[i, t] endif);
constraint forall(i in ITEM where has_max_inventory[i], t in PERIOD)(
  let { int: room = most_spare[i, t] + on_order[i, t]; } in
  if exists(u in usages_of[i])(overstated[u] != 0) then
    above[i, t] - below[i, t] + sum(u in usages_of[i], k in 1..t)(overstated[u] * portions(u, k)) <= room
  elseif room >= 0 then above[i, t] <= room else below[i, t] >= -room endif);

constraint forall(i in ITEM)(
  lot_sizing_backlog(
    [arriving(i, t) | t in PERIOD], above[i, ..], below[i, ..],
    [t > lead_time[i] /\ exists(r in routes_of[i])(is_set_up[r, t - lead_time[i]]) | t in PERIOD],
    if card(usages_of[i]) = 0 then demand[i, ..] else [demand[i, t] + taken(i, t) | t in PERIOD] endif,
    [0 | t in PERIOD], [holding_cost[i] | t in PERIOD],
    [if on_order[i, t] > 0 then -holding_cost[i] else late_cost(i, t) endif | t in PERIOD], [0 | t in PERIOD],
    initial_inventory[i] - min_inventory[i] + on_order[i, 0], stock_cost[i]));

% Demand may wait, but a parent never takes a component that is not there.
constraint forall(i in ITEM where card(usages_of[i]) > 0, t in PERIOD where may_be_late(i, t))(
  taken(i, t) <= arriving(i, t) + receipts[i, t] +
    if t > 1 /\ min_inventory[i] = on_order[i, t - 1] then above[i, t - 1] else max(0, on_hand(i, t - 1)) endif);

% What lot_sizing cannot know of a period: that min_inventory is held, and that what is on order is not.
function var int: correction(int: i, int: t) =
  holding_cost[i] * (min_inventory[i] - on_order[i, t]) +
  if on_order[i, t] > 0 /\ may_be_late(i, t) then (holding_cost[i] + late_cost(i, t)) * max(0, -spare(i, t)) else 0 endif;

var int: scaled_cost =
  fixed_cost + sum(stock_cost) +
  sum(i in ITEM, t in PERIOD where min_inventory[i] + on_order[i, t] > 0)(correction(i, t)) +
  sum(r in ROUTE, t in PERIOD)(unit_cost[r] * made[r, t] + setup_cost[r] * is_new(r, t)) +
  sum(m in MACHINE, t in PERIOD)(overtime_cost[m] * extra_time[m, t]);

solve minimize scaled_cost;
