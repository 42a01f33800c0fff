% Choose a size for each bin, so that all the items fit at the lowest price.
include "bin_packing_load.mzn";
include "decreasing.mzn";

int: most_bins;
array[int] of int: weight;
array[int] of int: size;
array[index_set(size)] of int: price;

set of int: ITEM = index_set(weight);
set of int: BIN = 1..most_bins;
% A bin costs as much as the cheapest size that holds its load.
array[0..max(size)] of int: price_of_load = array1d(0..max(size),
  [0] ++ [min(k in index_set(size) where size[k] >= l)(price[k]) | l in 1..max(size)]);

array[ITEM] of var BIN: bin;
array[BIN] of var 0..max(size): load;
var int: cost = sum(b in BIN)(price_of_load[load[b]]);

constraint bin_packing_load(load, bin, weight);
constraint symmetry_breaking_constraint(decreasing(load));

solve minimize cost;

output [
  "\([weight[i] | i in ITEM where fix(bin[i]) = b]) for \(price_of_load[load[b]])\n"
  | b in BIN where fix(load[b]) > 0
];
output ["cost = \(cost)\n"];
