% The meaning of sequence in plain constraints, for other solvers and for use under `->`, `<->` and `not`.
% `bools` is indexed from 1.
predicate sequence_decomposition(int: low, int: up, int: window, array[int] of var bool: bools) =
  forall(last in window..length(bools))(
    let {
      array[int] of var int: counted = [bools[i] | i in last - window + 1..last];
    } in low <= sum(counted) /\ sum(counted) <= up
  );

% MiniZinc calls this in place of fzn_sequence wherever the constraint may be false.
predicate fzn_sequence_reif(int: low, int: up, int: window, array[int] of var bool: bools, var bool: holds) =
  holds <-> sequence_decomposition(low, up, window, bools);
