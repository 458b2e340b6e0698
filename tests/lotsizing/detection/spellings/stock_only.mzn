% Stock is the only quantity, and a lot is an expression.
include "data.mzn";

array[ITEM, 0..T] of var 0..sum(demand): s;
array[ITEM, PERIOD] of var 0..1: y;

function var int: x(int: i, int: t) = s[i, t] - s[i, t - 1] + demand[i, t];

constraint forall(i in ITEM)(s[i, 0] = 0);
constraint forall(i in ITEM, t in PERIOD)(x(i, t) >= 0 /\ x(i, t) <= max(capacity) * y[i, t]);
constraint fits(array2d(ITEM, PERIOD, [x(i, t) | i in ITEM, t in PERIOD]), y);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * s[i, t] + setup_cost[i] * y[i, t]);
