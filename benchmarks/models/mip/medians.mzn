% Choose p of the points as centres, with the least distance from each point to its centre.
int: n; int: p; array[1..n, 1..n] of int: distance;
array[1..n] of var 0..1: centre;
array[1..n, 1..n] of var 0..1: serves;
constraint sum(centre) = p;
constraint forall(i in 1..n)(sum(serves[i, ..]) = 1);
constraint forall(i, j in 1..n)(serves[i, j] <= centre[j]);
solve minimize sum(i, j in 1..n)(distance[i, j] * serves[i, j]);
