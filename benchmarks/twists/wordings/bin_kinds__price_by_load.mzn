% Bins of several kinds: the cheapest price for each load is worked out beforehand.
include "globals.mzn";
int: n; int: m; array[1..n] of int: w; array[int] of int: size; array[int] of int: price;
array[0..max(size)] of int: cheapest =
    array1d(0..max(size), [min(k in index_set(size) where size[k] >= l)(price[k]) | l in 0..max(size)]);
array[1..n] of var 1..m: box;
array[1..m] of var 0..max(size): fill;
constraint bin_packing_load(fill, box, w);
constraint symmetry_breaking_constraint(decreasing(fill));
solve minimize sum(f in fill)(cheapest[f]);
