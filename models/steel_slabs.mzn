% Cast the orders in slabs of the sizes on offer, wasting as little steel as possible.
% A slab takes orders of at most two colours, that is, routes through the mill.
include "bin_packing_load.mzn";
include "decreasing.mzn";

int: most_slabs;
set of int: SIZE;
array[int] of int: weight;
set of int: ORDER = index_set(weight);
array[ORDER] of int: colour;

set of int: SLAB = 1..most_slabs;
array[0..max(SIZE)] of int: waste_of_load = array1d(0..max(SIZE),
  [min(s in SIZE union {0} where s >= l)(s - l) | l in 0..max(SIZE)]);

array[ORDER] of var SLAB: slab;
array[SLAB] of var 0..max(SIZE): load;
var int: waste = sum(s in SLAB)(waste_of_load[load[s]]);

constraint bin_packing_load(load, slab, weight);
constraint forall(s in SLAB)(
  count(c in array2set(colour))(exists(o in ORDER where colour[o] = c)(slab[o] = s)) <= 2
);
constraint symmetry_breaking_constraint(decreasing(load));

solve minimize waste;

output [
  "slab of \(load[s] + waste_of_load[load[s]]): orders \([o | o in ORDER where fix(slab[o]) = s])\n"
  | s in SLAB where fix(load[s]) > 0
];
output ["waste = \(waste)\n"];
