% The standard decomposition puts its prefix sums under the `<->`, and so accepts too much when `b` is false.
predicate fzn_sliding_sum_reif(int: low, int: up, int: window_size, array[int] of var int: xs, var bool: b) =
  let {
    array[int] of var int: values = array1d(xs);
  } in
  b <-> forall(start in 0..length(values) - window_size)(
    sum(i in start + 1..start + window_size)(values[i]) in low..up
  );
