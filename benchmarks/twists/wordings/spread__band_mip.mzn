% Even loads as a MIP: every load lies between lo and hi, and the band is narrow.
int: n; int: m; array[1..n] of int: w;
array[1..m, 1..n] of var 0..1: x;
var 0..sum(w) div m: lo;
var sum(w) div m..sum(w): hi;
constraint forall(i in 1..n)(sum(b in 1..m)(x[b, i]) = 1);
constraint forall(b in 1..m)(let { var int: l = sum(i in 1..n)(w[i] * x[b, i]) } in lo <= l /\ l <= hi);
solve minimize hi - lo;
