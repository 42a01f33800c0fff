% Share the jobs among the workers, so that the busiest one finishes as early as possible.
include "bin_packing_load.mzn";

int: workers;
array[int] of int: minutes;
set of int: JOB = index_set(minutes);

array[JOB] of var 1..workers: worker;
array[1..workers] of var 0..sum(minutes): load;
var int: longest = max(load);

constraint bin_packing_load(load, worker, minutes);

solve minimize longest;

output [
  "worker \(w): \([minutes[j] | j in JOB where fix(worker[j]) = w]) = \(load[w])\n"
  | w in 1..workers
];
output ["longest = \(longest)\n"];
