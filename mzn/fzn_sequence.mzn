% The window is at least 1. One that is longer than the array constrains nothing.
predicate pylotsize_sequence(int: low, int: up, int: window, array[int] of var bool: bools);

predicate fzn_sequence(int: low, int: up, int: window, array[int] of var bool: bools) =
  pylotsize_sequence(low, up, window, bools);
