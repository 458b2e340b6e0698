% An earlier plan to start from, with -1 for what it does not cover. Its lots stay in the first `frozen` periods.

array[ROUTE, PERIOD] of int: earlier_lot;
array[ROUTE, PERIOD] of -1..1: earlier_setup;
int: frozen;

function array[int] of var int: covered(array[ROUTE, PERIOD] of var int: values) =
  [values[r, t] | r in ROUTE, t in PERIOD where earlier_lot[r, t] >= 0];

ann: earlier_plan =
  warm_start_array([warm_start(covered(is_set_up), fix(covered(earlier_setup))), warm_start(covered(made), fix(covered(earlier_lot)))]);

constraint forall(r in ROUTE, t in 1..frozen where earlier_lot[r, t] >= 0)(made[r, t] = earlier_lot[r, t]);
