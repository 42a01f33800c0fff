% Each store is supplied by one warehouse, which must be open and has a capacity.
int: n; int: m;
array[1..m] of int: opening; array[1..m] of int: capacity;
array[1..n] of int: demand; array[1..n, 1..m] of int: cost;
array[1..n] of var 1..m: supplier;
array[1..m] of var bool: open;
constraint forall(s in 1..n)(open[supplier[s]]);
constraint forall(w in 1..m)(sum(s in 1..n)(demand[s] * (supplier[s] = w)) <= capacity[w] * open[w]);
solve minimize sum(w in 1..m)(opening[w] * open[w]) + sum(s in 1..n)(cost[s, supplier[s]]);
