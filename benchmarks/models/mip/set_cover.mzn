% The cheapest sets that cover every element.
int: n; int: m; array[1..n] of int: cost; array[1..m] of set of int: covers;
array[1..n] of var bool: chosen;
constraint forall(e in 1..m)(exists(s in covers[e])(chosen[s]));
solve minimize sum(s in 1..n)(cost[s] * chosen[s]);
