% Build pallets at least cost, when one that holds goods for several shops must be sorted at the depot.
include "bin_packing.mzn";
int: n; int: m; int: c; int: freight; int: sorting; array[1..n] of int: w; array[1..n] of int: shop;
array[1..n] of var 1..m: pallet;
array[1..m] of var bool: mixed;
array[1..m] of var 1..max(shop): address;
constraint bin_packing(c, pallet, w);
constraint forall(i in 1..n)(mixed[pallet[i]] \/ address[pallet[i]] = shop[i]);
solve minimize freight * max(pallet) + sorting * sum(mixed);
