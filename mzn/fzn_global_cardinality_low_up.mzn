predicate pylotsize_global_cardinality_low_up(
  array[int] of var int: xs, array[int] of int: cover, array[int] of int: lows, array[int] of int: ups
);

% The closed forms of the standard library restrict the domains, and then call the open ones.
predicate fzn_global_cardinality_low_up(
  array[int] of var int: xs, array[int] of int: cover, array[int] of int: lower_bound, array[int] of int: upper_bound
) =
  pylotsize_global_cardinality_low_up(xs, cover, lower_bound, upper_bound);
