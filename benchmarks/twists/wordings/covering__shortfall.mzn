% Bin covering with a shortfall for each bin: count the bins that fall short of nothing.
include "globals.mzn";
int: n; int: m; int: c; array[1..n] of int: w;
array[1..n] of var 1..m: bin;
array[1..m] of var int: load = bin_packing_load(bin, w);
array[1..m] of var 0..c: short = [max(0, c - load[b]) | b in 1..m];
solve :: int_search([bin[i] | i in reverse(arg_sort(w))], input_order, indomain_min) maximize count(short, 0);
