% FlatZinc drops index sets, so `first` is the value that stands for the first node.
predicate pylotsize_circuit(array[int] of var int: xs, int: first);

predicate fzn_circuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else pylotsize_circuit(xs, min(index_set(xs))) endif;
