% Line balancing as a schedule: stations are time slots from 0, and the cycle time is the resource.
include "cumulative.mzn";
int: n; int: m; int: c; array[1..n] of int: w; array[int, 1..2] of int: before;
array[1..n] of var 0..m - 1: slot;
var 1..m: stations;
constraint cumulative(slot, [1 | i in 1..n], w, c);
constraint forall(k in index_set_1of2(before))(slot[before[k, 2]] - slot[before[k, 1]] >= 0);
constraint forall(i in 1..n)(slot[i] + 1 <= stations);
solve :: int_search(slot, smallest, indomain_min) minimize stations;
