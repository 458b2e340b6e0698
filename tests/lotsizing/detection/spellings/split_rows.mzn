% Each balance is two scaled inequalities. Stock is counted at the start of a period.
include "data.mzn";

array[PERIOD, ITEM] of var 0..max(capacity): x;
array[1..T + 1, ITEM] of var 0..sum(demand): s;
array[PERIOD, ITEM] of var 0..1: y;

constraint forall(i in ITEM)(s[1, i] = 0 /\ s[T + 1, i] = 0);
constraint forall(t in PERIOD, i in ITEM)(3 * s[t + 1, i] - 3 * s[t, i] - 3 * x[t, i] <= -3 * demand[i, t]);
constraint forall(t in PERIOD, i in ITEM)(2 * (s[t, i] + x[t, i]) <= 2 * (demand[i, t] + s[t + 1, i]));
constraint forall(t in PERIOD, i in ITEM)(y[t, i] = 0 -> x[t, i] = 0);
constraint fits(array2d(ITEM, PERIOD, [x[t, i] | i in ITEM, t in PERIOD]),
                array2d(ITEM, PERIOD, [y[t, i] | i in ITEM, t in PERIOD]));

solve minimize sum(t in PERIOD, i in ITEM)(holding_cost[i] * s[t + 1, i] + setup_cost[i] * y[t, i]);
