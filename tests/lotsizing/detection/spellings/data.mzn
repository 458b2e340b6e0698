% Items on shared machines, for models that do not use lot_sizing.
int: T;
int: N;
int: M;
set of int: PERIOD = 1..T;
set of int: ITEM = 1..N;
array[ITEM, PERIOD] of int: demand;
array[ITEM] of int: holding_cost;
array[ITEM] of int: setup_cost;
array[ITEM] of int: unit_time;
array[ITEM] of int: setup_time;
array[ITEM] of 1..M: resource;
array[1..M, PERIOD] of int: capacity;

function int: so_far(int: i, int: t) = sum(demand[i, 1..t]);
function int: to_come(int: i, int: t) = sum(demand[i, t..T]);
predicate fits(array[int, int] of var int: x, array[int, int] of var int: y) =
  forall(m in 1..M, t in PERIOD)(
    sum(i in ITEM where resource[i] = m)(unit_time[i] * x[i, t] + setup_time[i] * y[i, t]) <= capacity[m, t]);
