% Give each test a day in the lab, once its sample is in, so that the longest wait is least.
include "cumulative.mzn";
int: n; int: m; int: c; array[1..n] of int: minutes; array[1..n] of int: arrives;
array[1..n] of var 1..m: day;
constraint cumulative(day, [1 | i in 1..n], minutes, c);
constraint forall(i in 1..n)(day[i] >= arrives[i]);
solve minimize max(i in 1..n)(day[i] - arrives[i]);
