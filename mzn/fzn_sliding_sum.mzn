predicate pylotsize_sliding_sum(int: low, int: up, int: window_size, array[int] of var int: xs);

predicate fzn_sliding_sum(int: low, int: up, int: window_size, array[int] of var int: xs) =
  assert(window_size >= 0, "sliding_sum: the window must not be negative, but it is \(window_size)",
         if window_size = 0 then low <= 0 /\ 0 <= up else pylotsize_sliding_sum(low, up, window_size, xs) endif);
