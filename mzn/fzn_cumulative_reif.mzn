% The load peaks where some task starts. The standard decomposition has a row for each time or, past 5000 of them,
% charges for tasks of no duration.
predicate fzn_cumulative_reif(
  array[int] of var int: start, array[int] of var int: duration, array[int] of var int: resource, var int: capacity,
  var bool: bb
) =
  bb <-> forall(time in start)(
    sum(i in index_set(start))(resource[i] * (start[i] <= time /\ time < start[i] + duration[i])) <= capacity
  );
