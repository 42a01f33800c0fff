% Generalised assignment as one knapsack for each agent, over the columns of a job-by-agent matrix.
include "knapsack.mzn";
int: n; int: m; array[1..m] of int: c; array[1..m, 1..n] of int: w; array[1..m, 1..n] of int: cost;
array[1..n, 1..m] of var 0..1: take;
array[1..m] of var 0..max(c): busy;
array[1..m] of var 0..sum(cost): bill;
constraint forall(a in 1..m)(knapsack(row(w, a), row(cost, a), col(take, a), busy[a], bill[a]) /\ busy[a] <= c[a]);
constraint forall(j in 1..n)(sum(row(take, j)) = 1);
solve minimize sum(bill);
