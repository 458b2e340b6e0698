% The first placement of `size` queens, by pairwise disequalities.
int: size;
array[1..size] of var 1..size: row;

constraint forall(i, j in 1..size where i < j)(
  row[i] != row[j] /\ row[i] + i != row[j] + j /\ row[i] - i != row[j] - j
);

solve :: int_search(row, input_order, indomain_min) satisfy;
output ["\(row)\n"];
