% Plain packing as a drawing: each item is a strip one bin wide, at some height in its bin.
include "diffn.mzn";
int: n; int: m; int: c; array[1..n] of int: w;
array[1..n] of var 1..m: column;
array[1..n] of var 0..c: bottom;
constraint forall(i in 1..n)(bottom[i] + w[i] <= c);
constraint diffn(column, bottom, [1 | i in 1..n], w);
solve minimize max(column);
