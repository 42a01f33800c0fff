% Parallel machines as a cumulative over machine numbers, whose capacity is the makespan.
include "globals.mzn";
int: n; int: m; array[1..n] of int: w;
array[1..n] of var 1..m: machine;
var max(w)..sum(w): finish;
constraint cumulative(machine, [1 | j in 1..n], w, finish);
constraint symmetry_breaking_constraint(value_precede_chain([k | k in 1..m], machine));
solve minimize finish;
