% A job shop with one global constraint for each machine.
include "disjunctive.mzn";
include "shop.mzn";

constraint forall(m in MACHINE)(disjunctive(start[.., m], duration[.., m]));

solve :: int_search(array1d(start) ++ [makespan], smallest, indomain_min) minimize makespan;
