% The solver has no set variables: each becomes an array of Booleans.
include "nosets.mzn";

% Without this overload, nosets.mzn also spends a Boolean on each value in the range of a constant set.
predicate set_in_imp(var int: x, set of int: s, var bool: b) = set_in_reif(x, s, b);
