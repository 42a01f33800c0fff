% Seat exams in rooms, one duration to a room, for the fewest invigilator minutes.
include "bin_packing_load.mzn";
int: n; int: m; int: per_invigilator;
array[1..n] of int: candidates; array[1..n] of int: minutes; array[1..m] of int: seats;
array[1..n] of var 1..m: room;
array[1..m] of var 0..max(seats): seated;
array[1..m] of var 0..max(minutes): booked;
constraint bin_packing_load(seated, room, candidates);
constraint forall(r in 1..m)(seated[r] <= seats[r]);
constraint forall(e in 1..n)(booked[room[e]] = minutes[e]);
solve minimize sum(r in 1..m)(booked[r] * ((seated[r] + per_invigilator - 1) div per_invigilator));
