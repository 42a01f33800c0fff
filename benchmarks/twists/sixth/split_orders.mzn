% The lorries are nearly full: split orders among them, in decent parts, for the fewest deliveries.
int: n; int: m; int: c; int: smallest_drop; array[1..n] of int: cases;
array[1..n, 1..m] of var 0..max(cases): part;
array[1..n, 1..m] of var 0..1: calls;
constraint forall(i in 1..n)(sum(l in 1..m)(part[i, l]) = cases[i]);
constraint forall(l in 1..m)(sum(i in 1..n)(part[i, l]) <= c);
constraint forall(i in 1..n, l in 1..m)(
    smallest_drop * calls[i, l] <= part[i, l] /\ part[i, l] <= cases[i] * calls[i, l]);
solve minimize sum(calls);
