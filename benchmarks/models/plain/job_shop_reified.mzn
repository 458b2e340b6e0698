% A job shop that branches on the order of each pair of tasks on a machine.
include "shop.mzn";

array[int] of var bool: goes_first = [
  let {
    var bool: i_first = start[i, m] + duration[i, m] <= start[j, m];
    constraint i_first \/ start[j, m] + duration[j, m] <= start[i, m];
  } in i_first
  | m in MACHINE, i, j in JOB where i < j
];

solve :: seq_search([
  bool_search(goes_first, input_order, indomain_max),
  int_search([makespan] ++ array1d(start), input_order, indomain_min)
]) minimize makespan;
