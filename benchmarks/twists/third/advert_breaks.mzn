% Sell spots into TV breaks: rivals never share one, and a campaign airs whole or not at all.
include "globals.mzn";
int: spots;
int: breaks;
int: campaigns;
array[1..spots] of int: seconds;
array[1..spots] of 1..campaigns: campaign;
array[1..campaigns] of int: sector;
array[1..campaigns] of int: pays;
array[1..campaigns] of int: min_audience;
array[1..breaks] of int: airtime;
array[1..breaks] of int: audience;

array[1..spots] of var opt 1..breaks: slot;
array[1..campaigns] of var bool: sold;

constraint forall(s in 1..spots)(occurs(slot[s]) <-> sold[campaign[s]]);
constraint forall(s in 1..spots, b in 1..breaks where audience[b] < min_audience[campaign[s]])(
    slot[s] != b);
constraint forall(b in 1..breaks)(sum(s in 1..spots where slot[s] = b)(seconds[s]) <= airtime[b]);
constraint forall(k in array2set(sector))(
    all_different([slot[s] | s in 1..spots where sector[campaign[s]] = k]));

solve maximize sum(c in 1..campaigns)(pays[c] * sold[c]);
