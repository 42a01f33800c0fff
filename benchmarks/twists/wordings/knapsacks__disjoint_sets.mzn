% Several knapsacks as disjoint sets of items.
include "all_disjoint.mzn";
int: n; int: m; array[1..m] of int: c; array[1..n] of int: w; array[1..n] of int: profit;
array[1..m] of var set of 1..n: sack;
constraint all_disjoint(sack);
constraint forall(b in 1..m)(sum(i in sack[b])(w[i]) <= c[b]);
solve maximize sum(i in array_union(sack))(profit[i]);
