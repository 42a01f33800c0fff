% How many people work each shift pattern, so that every hour has enough of them.
int: n; int: m; array[1..n] of int: wage; array[1..m] of int: needed;
array[1..m] of set of int: on_duty;
array[1..n] of var 0..max(needed): staff;
constraint forall(h in 1..m)(sum(s in on_duty[h])(staff[s]) >= needed[h]);
solve minimize sum(s in 1..n)(wage[s] * staff[s]);
