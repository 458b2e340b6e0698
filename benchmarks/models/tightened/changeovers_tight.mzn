% A start-up is a setup that does not follow one of the same item.
include "changeovers.mzn";

constraint forall(i in ITEM)(
  benchmark_starts(setup[i, ..], [setup[i, t] - if t > 1 then change[i, i, t] else 0 endif | t in PERIOD]));
