% Fit railway repairs into night closures, after their parts arrive, with least weighted lateness.
include "cumulative.mzn";
int: jobs; int: nights; int: shift; int: cranes;
array[1..jobs] of int: minutes; array[1..jobs] of 0..1: needs_crane;
array[1..jobs] of int: ready; array[1..jobs] of int: due; array[1..jobs] of int: urgency;
array[1..jobs] of var 1..nights: night;
constraint forall(j in 1..jobs)(night[j] >= ready[j]);
constraint cumulative(night, [1 | j in 1..jobs], minutes, shift);
constraint cumulative(night, [1 | j in 1..jobs], needs_crane, cranes);
solve minimize sum(j in 1..jobs)(urgency[j] * max(0, night[j] - due[j]));
