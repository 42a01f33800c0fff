% Parallel machines as a MIP, with a bound Cmax on every machine.
int: n; int: m; array[1..n] of int: w;
array[1..n, 1..m] of var 0..1: x;
var int: Cmax;
constraint forall(j in 1..n)(sum(k in 1..m)(x[j, k]) = 1);
constraint forall(k in 1..m)(Cmax >= sum(j in 1..n)(w[j] * x[j, k]));
constraint Cmax >= max(max(w), ceil(sum(w) / m));
solve minimize Cmax;
