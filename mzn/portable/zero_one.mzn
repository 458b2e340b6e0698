% Lets `var 0..1` stand for `var bool`. A predicate that is given any other value is false.

predicate pylotsize_all_zero_one(array[int] of var int: flags) =
  forall(flag in flags)(flag >= 0 /\ flag <= 1);

function array[int] of var bool: pylotsize_as_bools(array[int] of var int: flags) =
  array1d(index_set(flags), [flag = 1 | flag in flags]);
