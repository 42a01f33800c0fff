% Generalised assignment with one agent variable a job, and costs looked up by it.
int: n; int: m; array[1..m] of int: c; array[1..m, 1..n] of int: w; array[1..m, 1..n] of int: cost;
array[1..n] of var 1..m: agent;
constraint forall(a in 1..m)(sum(j in 1..n)(if agent[j] = a then w[a, j] else 0 endif) <= c[a]);
var int: total = sum(j in 1..n)(cost[agent[j], j]);
solve :: int_search(agent, first_fail, indomain_min) minimize total;
output ["total = \(total)\nagent = \(agent)\n"];
