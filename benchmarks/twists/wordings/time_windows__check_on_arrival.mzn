% Items that come and go: when one arrives, it fits beside those that are in its bin by then.
include "globals.mzn";
int: n; int: m; int: c; array[1..n] of int: w; array[1..n] of int: start; array[1..n] of int: end;
array[1..n] of var 1..m: bin;
test present(int: j, int: t) = start[j] <= t /\ t < end[j];
constraint forall(i in 1..n)(sum(j in 1..n where present(j, start[i]) /\ bin[j] = bin[i])(w[j]) <= c);
solve minimize nvalue(bin);
