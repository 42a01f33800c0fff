% Pack the items into as few bins as possible.
include "bin_packing_load.mzn";
int: capacity;
array[int] of int: weight;
set of int: ITEM = index_set(weight);
array[ITEM] of var ITEM: bin;
array[ITEM] of var 0..capacity: load;
constraint bin_packing_load(load, bin, weight);
solve minimize count(b in ITEM)(load[b] > 0);
output ["\([weight[i] | i in ITEM where fix(bin[i]) = b])\n" | b in ITEM where fix(load[b]) > 0];
