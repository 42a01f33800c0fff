% Plan the moulds of each shift for the fewest shifts; a part has only so many patterns to mould from.
int: n; int: m; int: melt; int: boxes; array[1..n] of int: kilos; array[1..n] of int: demand; array[1..n] of int: patterns;
array[1..m, 1..n] of var 0..max(patterns): moulds;
constraint forall(p in 1..n)(sum(moulds[.., p]) = demand[p]);
constraint forall(s in 1..m, p in 1..n)(moulds[s, p] <= patterns[p]);
constraint forall(s in 1..m)(sum(p in 1..n)(kilos[p] * moulds[s, p]) <= melt /\ sum(moulds[s, ..]) <= boxes);
solve minimize count(s in 1..m)(sum(moulds[s, ..]) > 0);
