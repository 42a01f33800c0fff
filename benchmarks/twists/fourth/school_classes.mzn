% Form classes of even size and mix so that the greatest need for support in a class is least.
include "partition_set.mzn";
int: pupils; int: classes; int: min_size; int: max_size; int: max_gap;
set of int: PUPIL = 1..pupils;
array[PUPIL] of int: support; array[PUPIL] of 0..1: girl; array[int, 1..2] of int: twins;
array[1..classes] of var set of PUPIL: roll;
constraint partition_set(roll, PUPIL);
constraint forall(c in 1..classes)(card(roll[c]) in min_size..max_size);
constraint forall(c in 1..classes)(abs(2 * sum(p in roll[c])(girl[p]) - card(roll[c])) <= max_gap);
constraint forall(t in index_set_1of2(twins), c in 1..classes)(
    not ({twins[t, 1], twins[t, 2]} subset roll[c]));
solve minimize max(c in 1..classes)(sum(p in roll[c])(support[p]));
