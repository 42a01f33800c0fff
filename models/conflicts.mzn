% Pack the items into as few bins as possible, keeping some pairs apart.
include "bin_packing.mzn";

enum ITEM;
int: capacity;
array[ITEM] of int: weight;
array[int, 1..2] of ITEM: conflict;

array[ITEM] of var 1..card(ITEM): bin;
var 1..card(ITEM): used = max(bin);

constraint bin_packing(capacity, bin, weight);
constraint forall(k in index_set_1of2(conflict))(bin[conflict[k, 1]] != bin[conflict[k, 2]]);

solve minimize used;

output ["bin \(b): \({i | i in ITEM where fix(bin[i]) = b})\n" | b in 1..fix(used)];
output ["used = \(used)\n"];
