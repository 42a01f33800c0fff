% Line balancing with step variables: done[i, s] says that task i is finished by station s.
int: n; int: m; int: c; array[1..n] of int: w; array[int, 1..2] of int: before;
array[1..n, 0..m] of var bool: done;
constraint forall(i in 1..n)(not done[i, 0] /\ done[i, m]);
constraint forall(i in 1..n, s in 1..m)(done[i, s - 1] -> done[i, s]);
constraint forall(s in 1..m)(sum(i in 1..n)(w[i] * (done[i, s] - done[i, s - 1])) <= c);
constraint forall(k in index_set_1of2(before), s in 1..m)(done[before[k, 2], s] -> done[before[k, 1], s]);
solve minimize sum(s in 0..m - 1)(exists(i in 1..n)(not done[i, s]));
