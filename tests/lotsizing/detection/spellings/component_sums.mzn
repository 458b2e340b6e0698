% Running sums, where the last item is a component of the others and is needed a period earlier.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, PERIOD] of var bool: y;

function var int: stock(int: i, int: t) =
  sum(x[i, 1..t]) - if i < N then so_far(i, t) else sum(x[1..N - 1, 1..min(t + 1, T)]) - sum(demand[.., 1..3]) endif;

constraint forall(i in ITEM, t in PERIOD)(stock(i, t) >= 0 /\ x[i, t] <= max(capacity) * y[i, t]);
constraint forall(t in PERIOD)(
  sum(i in 1..N - 1)(unit_time[i] * x[i, t] + setup_time[i] * y[i, t]) <= capacity[1, t]);

solve minimize sum(i in ITEM, t in PERIOD)((if i < N then 1 + holding_cost[i] else 1 endif) * stock(i, t) +
                                           setup_cost[i] * y[i, t]);
