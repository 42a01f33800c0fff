% Share out gear, a tent with its poles, so that the worst load for a walker's weight is least.
include "bin_packing_load.mzn";
include "count.mzn";
int: n; int: walkers; int: max_pieces;
array[1..n] of int: grams; array[1..walkers] of int: own_kit; array[1..walkers] of int: body_kilos;
array[int, 1..2] of int: together;
array[1..n] of var 1..walkers: carrier;
array[1..walkers] of var 0..sum(grams): shared;
var 0..1000: grams_per_kilo;
constraint bin_packing_load(shared, carrier, grams);
constraint forall(w in 1..walkers)(count(carrier, w) <= max_pieces);
constraint forall(k in index_set_1of2(together))(carrier[together[k, 1]] = carrier[together[k, 2]]);
constraint forall(w in 1..walkers)(own_kit[w] + shared[w] <= grams_per_kilo * body_kilos[w]);
solve minimize grams_per_kilo;
