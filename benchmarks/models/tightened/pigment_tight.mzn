% CSPLib problem 58, with changeovers as a flow through the items, which also gives the start-ups.
include "lot_sizing.mzn";

int: T;
int: N;
array[1..N, 1..T] of int: demand;
int: holding_cost;
array[1..N, 1..N] of int: change_cost;

array[1..N, 1..T] of var 0..1: production;
array[1..N, 1..T] of var 0..T: inventory;
array[1..N, 1..T] of var 0..1: setup;
array[1..N, 1..N, 2..T] of var 0..1: change;
array[1..N] of var int: item_cost;

constraint forall(t in 1..T)(sum(setup[.., t]) = 1);
constraint forall(i in 1..N, t in 2..T)(sum(change[i, .., t]) = setup[i, t - 1] /\ sum(change[.., i, t]) = setup[i, t]);
constraint forall(i in 1..N)(
  lot_sizing(production[i, ..], inventory[i, ..], setup[i, ..], demand[i, ..],
             [0 | t in 1..T], [holding_cost | t in 1..T], [0 | t in 1..T], 0, item_cost[i]) /\
  benchmark_starts(setup[i, ..], [setup[i, t] - if t > 1 then change[i, i, t] else 0 endif | t in 1..T]));

solve minimize sum(item_cost) + sum(i, j in 1..N, t in 2..T)(change_cost[i, j] * change[i, j, t]);
