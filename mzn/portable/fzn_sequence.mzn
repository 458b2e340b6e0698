% A solver with a native sequence constraint replaces this file.
predicate fzn_sequence(int: low, int: up, int: window, array[int] of var bool: bools) =
  sequence_decomposition(low, up, window, bools);
