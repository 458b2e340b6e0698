% Random 3-SAT on `size` variables, with 4.4 clauses for each: just too many to leave a solution, as a rule.
include "draw.mzn";

int: size;
array[1..size] of var bool: truth;

constraint forall(row in 1..44 * size div 10)(
  let {
    array[int] of int: keys = [3 * row + k | k in 0..2];
  } in
  clause([truth[draw(key, 1, size)] | key in keys where draw(100000 + key, 0, 1) = 1],
         [truth[draw(key, 1, size)] | key in keys where draw(100000 + key, 0, 1) = 0])
);

solve :: bool_search(truth, input_order, indomain_min) satisfy;
output ["\(truth)\n"];
