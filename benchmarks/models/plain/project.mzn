% The shortest schedule of `size` tasks with precedences and three renewable resources (RCPSP).
include "cumulative.mzn";
include "draw.mzn";

int: size;
set of int: TASK = 1..size;
array[TASK] of int: duration = [draw(task, 1, 6) | task in TASK];
array[TASK] of var 0..sum(duration): start;
var 0..sum(duration): makespan;

constraint forall(i, j in TASK where i < j /\ draw(1000 + 50 * i + j, 1, 6) = 1)(start[i] + duration[i] <= start[j]);
constraint forall(task in TASK)(start[task] + duration[task] <= makespan);
constraint forall(resource in 1..3)(
  cumulative(start, duration, [draw(100 * resource + task, 1, 6) | task in TASK], 10)
);

solve :: int_search(start ++ [makespan], input_order, indomain_min) minimize makespan;
output ["\(makespan)\n"];
