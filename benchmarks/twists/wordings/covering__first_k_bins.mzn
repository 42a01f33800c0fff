% Bin covering: the first `filled` bins all reach the quota, and spare items go nowhere.
int: n; int: m; int: c; array[1..n] of int: w;
array[1..n] of var opt 1..m: bag;
var 0..min(m, sum(w) div c): filled;
constraint forall(b in 1..m)(b <= filled -> sum(i in 1..n)(w[i] * (bag[i] = b)) >= c);
solve maximize filled;
