% Names the model's start-ups, which make the (l, S) rows stronger.
include "pharma.mzn";

constraint forall(i in ITEM)(benchmark_starts(setup[i, ..], start[i, ..]));
