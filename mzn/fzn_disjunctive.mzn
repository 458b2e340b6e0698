predicate pylotsize_disjunctive(array[int] of var int: start, array[int] of var int: duration);

predicate fzn_disjunctive(array[int] of var int: start, array[int] of var int: duration) =
  pylotsize_disjunctive(start, duration);
