% Bins of several kinds as a MIP: y[b, k] buys bin b in kind k, and at most one kind is bought.
int: n; int: m; array[1..n] of int: w; array[int] of int: size; array[int] of int: price;
set of int: K = 2..length(size);
array[1..n, 1..m] of var 0..1: x;
array[1..m, K] of var 0..1: y;
constraint forall(i in 1..n)(sum(b in 1..m)(x[i, b]) = 1);
constraint forall(b in 1..m)(sum(k in K)(y[b, k]) <= 1);
constraint forall(b in 1..m)(sum(i in 1..n)(w[i] * x[i, b]) - sum(k in K)(size[k] * y[b, k]) <= 0);
solve minimize sum(b in 1..m, k in K)(price[k] * y[b, k]);
