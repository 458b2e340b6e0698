% The most valuable choice among `size` objects, under five limits on weight.
include "draw.mzn";

int: size;
array[1..5, 1..size] of int: weight = array2d(1..5, 1..size, [draw(key, 10, 99) | key in 1..5 * size]);
array[1..size] of int: value = [sum(weight[.., i]) div 5 + draw(1000 + i, 1, 30) | i in 1..size];
array[1..size] of var 0..1: taken;

constraint forall(k in 1..5)(sum(i in 1..size)(weight[k, i] * taken[i]) <= sum(weight[k, ..]) div 2);

solve :: int_search(taken, input_order, indomain_max) maximize sum(i in 1..size)(value[i] * taken[i]);
output ["\(taken)\n"];
