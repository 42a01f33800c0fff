% At most k colours a bin, by counting distinct values; 0 stands for an item that is elsewhere.
include "globals.mzn";
int: n; int: m; int: c; int: k; array[1..n] of int: w; array[1..n] of int: colour;
array[1..n] of var 1..m: bin;
constraint bin_packing(c, bin, w);
constraint forall(b in 1..m)(nvalue([0] ++ [colour[i] * (bin[i] = b) | i in 1..n]) <= k + 1);
constraint seq_precede_chain(bin);
solve minimize max(bin);
