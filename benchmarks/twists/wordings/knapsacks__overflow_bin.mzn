% Several knapsacks with one more bin for the rest; a second packing adds up profit by bin.
include "globals.mzn";
int: n; int: m; array[1..m] of int: c; array[1..n] of int: w; array[1..n] of int: profit;
array[1..n] of var 1..m + 1: dest;
array[1..m + 1] of var 0..sum(profit): worth;
constraint bin_packing_capa(c ++ [sum(w)], dest, w);
constraint bin_packing_load(worth, dest, profit);
solve maximize sum(profit) - worth[m + 1];
