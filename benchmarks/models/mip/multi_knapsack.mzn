% The multi-dimensional knapsack.
int: n; int: m;
array[1..n] of int: profit; array[1..m, 1..n] of int: weight; array[1..m] of int: capacity;
array[1..n] of var 0..1: take;
constraint forall(d in 1..m)(sum(i in 1..n)(weight[d, i] * take[i]) <= capacity[d]);
solve maximize sum(i in 1..n)(profit[i] * take[i]);
