include "pylotsize_table.mzn";

% The standard decomposition lists every assignment, and takes five variables at most.
predicate fzn_table_int_reif(array[int] of var int: xs, array[int, int] of int: tuples, var bool: b) =
  b <-> pylotsize_is_row(
    array1d(xs), card(index_set_1of2(tuples)), array1d(tuples)
  );
