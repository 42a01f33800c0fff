% At most k colours a bin, as a MIP with a big-M link from the items to their colour's flag.
int: n; int: m; int: c; int: k; array[1..n] of int: w; array[1..n] of int: colour;
set of int: Q = array2set(colour);
array[1..m, 1..n] of var 0..1: x;
array[1..m, 1..max(Q)] of var 0..1: z;
array[1..m] of var 0..1: y;
constraint forall(i in 1..n)(sum(x[.., i]) = 1);
constraint forall(b in 1..m)(sum(i in 1..n)(w[i] * x[b, i]) <= c * y[b]);
constraint forall(b in 1..m, q in Q)(sum(i in 1..n where colour[i] = q)(x[b, i]) <= n * z[b, q]);
constraint forall(b in 1..m)(sum(q in Q)(z[b, q]) <= k * y[b]);
solve minimize sum(y);
