% Several resources, with what is left of each; keep as many servers as possible wholly idle.
int: n; int: m; int: c; int: d; array[1..d, 1..n] of int: w;
array[1..n] of var 1..m: server;
array[1..m, 1..d] of var 0..c: free;
constraint forall(s in 1..m, r in 1..d)(free[s, r] = c - sum(i in 1..n)((server[i] = s) * w[r, i]));
var 0..m: idle = sum(s in 1..m)(forall(r in 1..d)(free[s, r] = c));
solve minimize m - idle;
