% Mount servers in the fewest racks. A rack has so many height units and a three-phase supply;
% each server is plugged into one phase, and each phase has its own limit.
int: n; int: m; int: height; int: limit; array[1..n] of int: units; array[1..n] of int: watts;
set of int: PHASE = 1..3;
array[1..n, 1..m, PHASE] of var 0..1: x;
array[1..m] of var 0..1: rented;
constraint forall(s in 1..n)(sum(r in 1..m, p in PHASE)(x[s, r, p]) = 1);
constraint forall(r in 1..m)(
    sum(s in 1..n, p in PHASE)(units[s] * x[s, r, p]) <= height * rented[r]);
constraint forall(r in 1..m, p in PHASE)(sum(s in 1..n)(watts[s] * x[s, r, p]) <= limit);
solve minimize sum(rented);
