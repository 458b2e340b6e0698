% The shortest ruler with `size` marks whose distances all differ.
include "alldifferent.mzn";

int: size;
array[1..size] of var 0..size * size: mark;

constraint mark[1] = 0 /\ forall(i in 2..size)(mark[i - 1] < mark[i]);
constraint alldifferent([mark[j] - mark[i] | i, j in 1..size where i < j]);
constraint mark[2] - mark[1] < mark[size] - mark[size - 1];

solve :: int_search(mark, input_order, indomain_min) minimize mark[size];
output ["\(mark)\n"];
