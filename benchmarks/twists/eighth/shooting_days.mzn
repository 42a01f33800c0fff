% Shoot a film's scenes in the fewest days. The crew will work a few long days, but never two running.
include "partition_set.mzn";
int: n; int: m; int: normal; int: extra; int: long_days; array[1..n] of int: minutes;
array[1..m] of var set of 1..n: scenes;
array[1..m] of var bool: long;
var 1..m: wrap;
constraint partition_set(scenes, 1..n);
constraint forall(d in 1..m)(
    sum(s in scenes[d])(minutes[s]) <= if long[d] then normal + extra else normal endif);
constraint sum(long) <= long_days;
constraint forall(d in 1..m - 1)(not (long[d] /\ long[d + 1]));
constraint forall(d in 1..m)(d > wrap -> card(scenes[d]) = 0);
solve minimize wrap;
