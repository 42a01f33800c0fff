% Fly supplies out in the fewest flights; the further out a flight goes, the less it can lift.
include "value_precede_chain.mzn";
int: n; int: m; int: islands;
array[1..n] of int: kilos; array[1..n] of 1..islands: island; array[1..islands] of int: lift;
int: max_stops;
array[1..n] of var 1..m: flight;
array[1..m] of var 1..islands: furthest;
array[1..m] of var 1..islands: nearest;
predicate serves(var int: f, int: k) = nearest[f] <= k /\ k <= furthest[f];
constraint forall(i in 1..n)(serves(flight[i], island[i]));
constraint forall(f in 1..m)(furthest[f] - nearest[f] < max_stops);
constraint forall(f in 1..m)(sum(i in 1..n)(kilos[i] * (flight[i] = f)) <= lift[furthest[f]]);
constraint value_precede_chain([f | f in 1..m], flight);
solve minimize max(flight);
