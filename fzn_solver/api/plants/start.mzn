% An earlier plan to start from, with -1 for what it does not cover. Its lots stay in the first `frozen` periods.

array[ROUTE, PERIOD] of int: earlier_lot;
array[ROUTE, PERIOD] of -1..2: earlier_setup;  % none, new or carried
int: frozen;

ann: earlier_plan = warm_start_array([
  warm_start([is_set_up[r, t] | r in ROUTE, t in PERIOD where earlier_setup[r, t] >= 0], [s > 0 | s in earlier_setup where s >= 0]),
  warm_start([made[r, t] | r in ROUTE, t in PERIOD where earlier_lot[r, t] >= 0], [q | q in earlier_lot where q >= 0]),
  warm_start([is_new(r, t) | r in ROUTE, t in 2..T where earlier_setup[r, t] > 0],
             [earlier_setup[r, t] mod 2 | r in ROUTE, t in 2..T where earlier_setup[r, t] > 0])]);

constraint forall(r in ROUTE, t in 1..frozen where earlier_lot[r, t] >= 0)(made[r, t] = earlier_lot[r, t]);
