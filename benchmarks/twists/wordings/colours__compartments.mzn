% At most k colours a bin: a bin has k compartments, each given one colour.
include "bin_packing_capa.mzn";
int: n; int: m; int: c; int: k; array[1..n] of int: w; array[1..n] of int: colour;
array[1..n] of var 1..m: bin;
array[1..m, 1..k] of var 1..max(colour): holds;
constraint bin_packing_capa([c | b in 1..m], bin, w);
constraint forall(i in 1..n, b in 1..m)(bin[i] = b -> exists(s in 1..k)(holds[b, s] = colour[i]));
solve minimize max(bin);
