% Generalised assignment: each job picks a row (agent, effort, fee) from its own table.
include "table.mzn";
int: n; int: m; array[1..m] of int: c; array[1..m, 1..n] of int: w; array[1..m, 1..n] of int: cost;
array[1..n] of var 1..m: agent;
array[1..n] of var min(w)..max(w): effort;
array[1..n] of var min(cost)..max(cost): fee;
constraint forall(j in 1..n)(table([agent[j], effort[j], fee[j]],
    array2d(1..m, 1..3, [[a, w[a, j], cost[a, j]][k] | a in 1..m, k in 1..3])));
constraint forall(a in 1..m)(sum(j in 1..n)(effort[j] * bool2int(agent[j] = a)) <= c[a]);
solve minimize sum(fee);
