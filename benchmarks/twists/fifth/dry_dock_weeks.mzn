% Book boats for refits of one to three weeks in a dock of fixed length, or turn them away.
include "cumulative.mzn";
int: boats; int: weeks; int: dock_length; int: discount;
array[1..boats] of int: metres; array[1..boats] of int: stay;
array[1..boats] of int: wanted; array[1..boats] of int: fee;
array[1..boats] of var 1..weeks: start;
array[1..boats] of var bool: taken;
constraint forall(b in 1..boats)(start[b] + stay[b] - 1 <= weeks);
constraint cumulative(start, stay, [metres[b] * taken[b] | b in 1..boats], dock_length);
solve maximize sum(b in 1..boats)(
    if taken[b] then fee[b] - discount * abs(start[b] - wanted[b]) else 0 endif);
