% At most k items a bin, written by a C programmer: everything counts from 0.
include "globals.mzn";
int: n; int: m; int: c; int: k; array[1..n] of int: w;
array[0..n - 1] of var 0..m - 1: idx;
var 0..m: nbins;
constraint forall(j in 0..m - 1)(
    at_most(k, idx, j) /\ sum(i in 0..n - 1)(bool2int(idx[i] == j) * w[i + 1]) < c + 1);
constraint forall(i in 0..n - 1)(idx[i] < nbins);
solve minimize nbins;
