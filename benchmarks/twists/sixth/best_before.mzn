% Store lots on the fewest pallets; the best-before dates on a pallet lie within a few days.
include "bin_packing_load.mzn";
int: n; int: m; int: c; int: days; array[1..n] of int: w; array[1..n] of int: date;
array[1..n] of var 1..m: pallet;
array[1..m] of var 0..c: load;
array[1..m] of var min(date)..max(date): label;
constraint bin_packing_load(load, pallet, w);
constraint forall(i in 1..n)(label[pallet[i]] <= date[i] /\ date[i] <= label[pallet[i]] + days);
solve minimize count(p in 1..m)(load[p] > 0);
