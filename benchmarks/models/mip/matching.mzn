% Each worker gets a job of their own, at the least cost within some budgets.
include "all_different.mzn";
int: n; int: m; array[1..n, 1..n] of int: cost;
array[1..m, 1..n, 1..n] of int: use; array[1..m] of int: budget;
array[1..n] of var 1..n: job;
constraint all_different(job);
constraint forall(r in 1..m)(sum(w in 1..n)(use[r, w, job[w]]) <= budget[r]);
solve minimize sum(w in 1..n)(cost[w, job[w]]);
