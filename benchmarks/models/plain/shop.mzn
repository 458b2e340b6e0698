% What the job-shop models share: `size` jobs, each of which visits `size` machines in an order of its own.
include "draw.mzn";

int: size;
set of int: JOB = 1..size;
set of int: MACHINE = 1..size;
array[JOB, MACHINE] of int: duration = array2d(JOB, MACHINE, [draw(key, 1, 9) | key in 1..size * size]);
array[JOB, MACHINE] of var 0..sum(duration): start;
var 0..sum(duration): makespan;

constraint forall(j in JOB)(
  let {
    array[int] of int: route = sort_by([m | m in MACHINE], [size * draw(1000 + size * j + m, 0, 999) + m | m in MACHINE]);
  } in
  forall(step in MACHINE)(
    start[j, route[step]] + duration[j, route[step]] <=
      if step < size then start[j, route[step + 1]] else makespan endif
  )
);

output ["\(makespan)\n"];
