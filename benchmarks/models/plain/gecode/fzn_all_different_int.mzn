% Debian's Gecode keeps its alldifferent under an old file name, so MiniZinc would decompose it and slow Gecode down.
predicate all_different_int(array[int] of var int: x);
predicate fzn_all_different_int(array[int] of var int: x) = all_different_int(x);
