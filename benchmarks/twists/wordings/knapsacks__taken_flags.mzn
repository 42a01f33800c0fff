% Several knapsacks as a MIP, with a flag for each item that is taken.
int: n; int: m; array[1..m] of int: c; array[1..n] of int: w; array[1..n] of int: profit;
array[1..m, 1..n] of var 0..1: x;
array[1..n] of var bool: taken;
var 0..sum(profit): z;
constraint forall(j in 1..n)(sum(i in 1..m)(x[i, j]) = bool2int(taken[j]));
constraint forall(i in 1..m)(sum(j in 1..n)(w[j] * x[i, j]) <= c[i]);
constraint sum(j in 1..n)(w[j] * taken[j]) <= sum(c);
constraint z = sum(j in 1..n)(profit[j] * taken[j]);
solve maximize z;
