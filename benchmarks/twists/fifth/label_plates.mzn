% Lay out copies of labels on printing plates and choose the print runs, for the least cost.
include "lex_greatereq.mzn";
int: labels; int: plates; int: area; int: plate_cost;
array[1..labels] of int: size; array[1..labels] of int: ordered;
array[1..plates, 1..labels] of var 0..area div min(size): copies;
array[1..plates] of var 0..max(ordered): run;
constraint forall(p in 1..plates)(sum(l in 1..labels)(size[l] * copies[p, l]) <= area);
constraint forall(l in 1..labels)(sum(p in 1..plates)(run[p] * copies[p, l]) >= ordered[l]);
constraint forall(p in 1..plates - 1)(lex_greatereq(row(copies, p), row(copies, p + 1)));
solve minimize sum(run) + plate_cost * count(p in 1..plates)(run[p] > 0);
