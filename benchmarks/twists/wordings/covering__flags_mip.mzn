% Bin covering as a MIP: a bin counts only when its flag is backed by enough weight.
int: n; int: m; int: c; array[1..n] of int: w;
array[1..m, 1..n] of var 0..1: x;
array[1..m] of var 0..1: full;
constraint forall(i in 1..n)(sum(b in 1..m)(x[b, i]) <= 1);
constraint forall(b in 1..m)(sum(i in 1..n)(w[i] * x[b, i]) >= c * full[b]);
constraint forall(b in 2..m)(full[b - 1] >= full[b]);
solve maximize sum(full);
