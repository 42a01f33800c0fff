% At most k items a bin: each bin is a list of k slots, where 0 is an empty slot.
include "globals.mzn";
int: n; int: m; int: c; int: k; array[1..n] of int: w;
array[0..n] of int: weight = array1d(0..n, [0] ++ w);
array[1..m, 1..k] of var 0..n: slot;
constraint global_cardinality(array1d(slot), [i | i in 1..n], [1 | i in 1..n]);
constraint forall(b in 1..m)(sum(s in 1..k)(weight[slot[b, s]]) <= c);
constraint forall(b in 1..m, s in 1..k - 1)(slot[b, s] >= slot[b, s + 1]);
solve minimize sum(b in 1..m)(slot[b, 1] != 0);
