% The switch is a product, and what is on hand before demand has a name.
include "data.mzn";

array[ITEM, PERIOD] of var 0..max(capacity): x;
array[ITEM, PERIOD] of var 0..sum(demand): on_hand;
array[ITEM, 0..T] of var 0..sum(demand): s;
array[ITEM, PERIOD] of var 0..1: y;

constraint forall(i in ITEM)(s[i, 0] = 0);
constraint forall(i in ITEM, t in PERIOD)(
  on_hand[i, t] = s[i, t - 1] + x[i, t] /\ s[i, t] = on_hand[i, t] - demand[i, t] /\ x[i, t] = x[i, t] * y[i, t]);
constraint fits(x, y);

solve minimize sum(i in ITEM, t in PERIOD)(holding_cost[i] * s[i, t] + setup_cost[i] * y[i, t]);
