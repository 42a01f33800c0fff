% A filling line stops at fixed times for a new filter, and no batch may span a stop. Sterile batches
% go first on a fresh filter, so a run has one at most. Finish the last batch as early as possible.
include "all_different.mzn";
include "bin_packing_load.mzn";
int: n; int: m; int: uptime; int: stop; array[1..n] of int: minutes; set of 1..n: sterile;
array[1..n] of var 1..m: run;
array[1..m] of var 0..uptime: busy;
var 1..m: last = max(run);
constraint bin_packing_load(busy, run, minutes);
constraint all_different([run[i] | i in sterile]);
solve minimize (last - 1) * (uptime + stop) + busy[last];
