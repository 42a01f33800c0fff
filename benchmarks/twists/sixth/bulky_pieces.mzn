% Load the fewest removal containers, each with floor room for only k pieces that cannot be stacked.
include "globals.mzn";
int: n; int: m; int: c; int: k; array[1..n] of int: w; array[1..n] of bool: unstackable;
array[1..n] of var 1..m: container;
constraint bin_packing(c, container, w);
constraint global_cardinality([container[i] | i in 1..n where unstackable[i]],
    [b | b in 1..m], [0 | b in 1..m], [k | b in 1..m]);
solve minimize max(container);
