% Send whole streets to polling stations, none swamped or idle, so that the longest walk is least.
include "bin_packing_load.mzn";
int: n; int: m; int: least; array[1..m] of int: c; array[1..n] of int: voters; array[1..n, 1..m] of int: walk;
array[1..n] of var 1..m: station;
array[1..m] of var least..max(c): roll;
constraint bin_packing_load(roll, station, voters);
constraint forall(s in 1..m)(roll[s] <= c[s]);
solve minimize max(i in 1..n)(walk[i, station[i]]);
