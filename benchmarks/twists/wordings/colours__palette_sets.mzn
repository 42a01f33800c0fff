% At most k colours a bin: each bin has a palette, and an item's colour is in its bin's palette.
include "globals.mzn";
int: n; int: m; int: c; int: k; array[1..n] of int: w; array[1..n] of int: colour;
array[1..n] of var 1..m: bin;
array[1..m] of var set of 1..max(colour): palette;
constraint bin_packing(c, bin, w);
constraint forall(p in palette)(card(p) <= k);
constraint forall(i in 1..n)(colour[i] in palette[bin[i]]);
solve minimize nvalue(bin);
