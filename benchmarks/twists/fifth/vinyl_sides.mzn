% Pick the most popular tracks for a box of records, with a hit on each side and gaps between.
include "all_disjoint.mzn";
int: tracks; int: sides; int: playing_time; int: gap;
array[1..tracks] of int: seconds; array[1..tracks] of int: votes; array[1..tracks] of 0..1: hit;
set of int: HITS = {t | t in 1..tracks where hit[t] = 1};
array[1..sides] of var set of 1..tracks: side;
constraint all_disjoint(side);
constraint forall(s in 1..sides)(
    sum(t in side[s])(seconds[t]) + gap * (card(side[s]) - 1) <= playing_time);
constraint forall(s in 1..sides)(card(side[s] intersect HITS) >= 1);
solve maximize sum(s in 1..sides, t in 1..tracks)(votes[t] * (t in side[s]));
