% At most k items a bin, as a permutation of items and blanks cut into runs of k.
include "inverse.mzn";
int: n; int: m; int: c; int: k; array[1..n] of int: w;
array[1..m * k] of int: weight = w ++ [0 | blank in n + 1..m * k];
array[1..m * k] of var 1..m * k: position;
array[1..m * k] of var 1..m * k: occupant;
constraint inverse(position, occupant);
constraint forall(b in 0..m - 1)(sum(p in b * k + 1..b * k + k)(weight[occupant[p]]) <= c);
solve minimize max(i in 1..n)((position[i] - 1) div k) + 1;
