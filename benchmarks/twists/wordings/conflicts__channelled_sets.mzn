% Packing with conflicts in two channelled views; a bin with an item holds none of its enemies.
include "globals.mzn";
int: n; int: m; int: c; array[1..n] of int: w; array[int, 1..2] of int: apart;
array[1..n] of set of 1..n: enemies = [{apart[e, 2] | e in index_set_1of2(apart) where apart[e, 1] = i} | i in 1..n];
array[1..n] of var 1..m: place;
array[1..m] of var set of 1..n: inside;
constraint int_set_channel(place, inside);
constraint forall(b in 1..m)(sum(i in 1..n)(w[i] * (i in inside[b])) <= c);
constraint forall(b in 1..m, i in 1..n)(place[i] = b -> inside[b] intersect enemies[i] = {});
solve minimize m - sum(b in 1..m)(inside[b] = {});
