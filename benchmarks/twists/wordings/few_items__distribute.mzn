% At most k items a bin, with the number in each bin given by distribute.
include "globals.mzn";
int: n; int: m; int: c; int: k; array[1..n] of int: w;
array[1..n] of var 1..m: bin;
array[1..m] of var 0..k: how_many;
constraint distribute(how_many, [b | b in 1..m], bin);
constraint bin_packing_capa([c | b in 1..m], bin, w);
constraint sum(how_many) = n;
solve :: int_search(bin, dom_w_deg, indomain_min) :: restart_luby(100) minimize among(how_many, 1..k);
