% The standard library has no reified form. The walk from the first node is a function of the successors.
predicate fzn_circuit_reif(array[int] of var int: xs, var bool: b) =
  if length(xs) <= 1 then b = (length(xs) = 0)
  else
    let {
      int: first = min(index_set(xs));
      int: last = max(index_set(xs));
      array[int] of var int: clamped = array1d(first..last, [max(first, min(last, x)) | x in xs]);
      array[0..length(xs)] of var first..last: walk;
    } in
    walk[0] = first /\
    forall(step in 1..length(xs))(walk[step] = clamped[walk[step - 1]]) /\
    (b <-> forall(x in xs)(x in first..last) /\
           forall(step in 1..length(xs))(walk[step] = first <-> step = length(xs)))
  endif;
