% Items that come and go: each bin is a cumulative resource over the optional tasks given to it.
include "globals.mzn";
int: n; int: m; int: c; array[1..n] of int: w; array[1..n] of int: start; array[1..n] of int: end;
array[1..n] of var 1..m: bin;
constraint forall(b in 1..m)(
    cumulative([if bin[i] = b then start[i] else <> endif | i in 1..n], [end[i] - start[i] | i in 1..n], w, c));
solve minimize max(bin);
