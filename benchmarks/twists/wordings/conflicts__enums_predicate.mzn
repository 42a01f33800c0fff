% Packing with conflicts, with enums for goods and crates and a predicate for keeping apart.
include "globals.mzn";
int: n; int: m; int: c; array[1..n] of int: w; array[int, 1..2] of int: apart;
enum GOOD = G(1..n);
enum CRATE = C(1..m);
array[GOOD] of var CRATE: crate;
predicate separated(GOOD: a, GOOD: b) = all_different([crate[a], crate[b]]);
function var int: weight_of(CRATE: k) = sum(g in GOOD where crate[g] = k)(w[G^-1(g)]);
constraint forall(k in CRATE)(weight_of(k) <= c);
constraint forall(e in index_set_1of2(apart))(separated(G(apart[e, 1]), G(apart[e, 2])));
solve minimize sum(k in CRATE)(exists(g in GOOD)(crate[g] = k));
