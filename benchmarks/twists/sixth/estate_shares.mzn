% Divide an estate among heirs who value things differently, so that the worst off does best.
include "partition_set.mzn";
int: n; int: m; int: most; array[1..m, 1..n] of int: value;
array[1..m] of var set of 1..n: share;
constraint partition_set(share, 1..n);
constraint forall(h in 1..m)(card(share[h]) <= most);
solve maximize min(h in 1..m)(sum(i in share[h])(value[h, i]));
