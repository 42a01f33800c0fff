% Even loads with the bins in order of weight, so that the spread is the last less the first.
include "globals.mzn";
int: n; int: m; array[1..n] of int: w;
array[1..n] of var 1..m: bin;
array[1..m] of var 0..sum(w): load;
constraint bin_packing_load(load, bin, w) /\ increasing(load);
solve minimize load[m] - load[1];
