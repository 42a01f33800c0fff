% Fragile items: each bin is named after its most fragile item, which sets its capacity.
include "bin_packing_capa.mzn";
int: n; int: m; array[1..n] of int: w; array[1..n] of int: bears;
array[1..n] of var 1..n: leader;
constraint forall(i in 1..n)(leader[i] in {j | j in 1..n where bears[j] <= bears[i]});
constraint forall(i in 1..n)(leader[leader[i]] = leader[i]);
constraint bin_packing_capa(bears, leader, w);
var 1..m: bins = sum(i in 1..n)(leader[i] = i);
solve minimize bins;
