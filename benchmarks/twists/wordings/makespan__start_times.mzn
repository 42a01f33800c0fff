% Parallel machines by start times: no more than m jobs run at once.
include "cumulative.mzn";
int: n; int: m; array[1..n] of int: w;
int: horizon = sum(w) div m + max(w);
array[1..n] of var 0..horizon: start;
constraint cumulative(start, w, [1 | j in 1..n], m);
solve :: int_search(start, smallest, indomain_min) minimize max(j in 1..n)(start[j] + w[j]);
