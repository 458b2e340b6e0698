include "pylotsize_table.mzn";

% The standard library has no reified form.
predicate fzn_table_bool_reif(array[int] of var bool: xs, array[int, int] of bool: tuples, var bool: b) =
  b <-> pylotsize_is_row(
    [bool2int(x) | x in xs], card(index_set_1of2(tuples)), [bool2int(cell) | cell in array1d(tuples)]
  );
