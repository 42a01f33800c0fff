% Fewest moves: an item has a target only if it moves.
include "bin_packing.mzn";
int: n; int: m; int: c; array[1..n] of int: w; array[1..n] of int: home;
array[1..n] of var opt 1..m: target;
constraint bin_packing(c, [if occurs(target[i]) then deopt(target[i]) else home[i] endif | i in 1..n], w);
solve minimize sum(t in target)(occurs(t));
