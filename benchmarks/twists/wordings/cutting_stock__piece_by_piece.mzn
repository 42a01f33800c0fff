% Cutting stock with every piece listed on its own and sent to a bar.
include "globals.mzn";
int: n; int: m; int: c; array[1..n] of int: w; array[1..n] of int: demand;
array[int] of int: piece = [w[i] | i in 1..n, copy in 1..demand[i]];
array[index_set(piece)] of var 1..m: bar;
constraint bin_packing(c, bar, piece);
constraint forall(p in 2..length(piece) where piece[p - 1] = piece[p])(bar[p - 1] <= bar[p]);
solve minimize max(bar);
