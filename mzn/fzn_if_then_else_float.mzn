include "fzn_if_then_else_var_float.mzn";

% A choice between two constants is linear in its condition.
predicate fzn_if_then_else_float(array[int] of var bool: c, array[int] of float: x, var float: y) =
  if length(x) = 2 then y = array1d(x)[2] + (array1d(x)[1] - array1d(x)[2]) * array1d(c)[1]
  else fzn_if_then_else_var_float(c, x, y) endif;
