% A lookup shows that the branches determine the result, which keeps it exact. The last condition is always true.
predicate fzn_if_then_else_var_float(array[int] of var bool: c, array[int] of var float: x, var float: y) =
  y = array1d(x)[1 + sum(i in index_set(c) where i < max(index_set(c)))(not exists(j in min(index_set(c))..i)(c[j]))];
