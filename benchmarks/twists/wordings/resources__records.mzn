% Several resources, with a record for each server that says whether it is on and what it uses.
include "bin_packing_load.mzn";
int: n; int: m; int: c; int: d; array[1..d, 1..n] of int: w;
type Server = record(var bool: on, array[1..d] of var 0..c: use);
array[1..m] of Server: server;
array[1..n] of var 1..m: host;
constraint forall(r in 1..d)(bin_packing_load([server[s].use[r] | s in 1..m], host, row(w, r)));
constraint forall(s in server)(not s.on -> sum(s.use) = 0);
solve minimize count(s in server)(s.on);
