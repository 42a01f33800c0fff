% Jobs that each visit every machine, with data made by a formula.
int: n = 7;
array[1..n, 1..n] of int: machine = array2d(1..n, 1..n,
  [(j * j + (j mod (n - 1) + 1) * s) mod n | j, s in 1..n]);
array[1..n, 1..n] of int: time = array2d(1..n, 1..n,
  [(17 * j * s + 5 * j * j + 11 * s) mod 19 + 1 | j, s in 1..n]);
array[1..n, 1..n] of var 0..sum(time): start;
var 0..sum(time): makespan;
constraint forall(j in 1..n, s in 1..n)(
  start[j, s] + time[j, s] <= if s < n then start[j, s + 1] else makespan endif);
constraint forall(j, k in 1..n where j < k, s, t in 1..n where machine[j, s] = machine[k, t])(
  start[j, s] + time[j, s] <= start[k, t] \/ start[k, t] + time[k, t] <= start[j, s]);
solve :: int_search(array1d(start) ++ [makespan], smallest, indomain_min) minimize makespan;
