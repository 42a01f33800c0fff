% Seat parties at tables, each with a host and few empty chairs, granting the most seating wishes.
include "globals.mzn";
int: parties;
int: tables;
array[1..parties] of int: people;
array[1..tables] of int: chairs;
set of int: hosts;
array[int, 1..3] of int: wish;   % party, party, how much it matters

array[1..tables] of var set of 1..parties: seated;

constraint all_disjoint(seated);
constraint array_union(seated) = 1..parties;
constraint forall(t in 1..tables)(
    let { var int: heads = sum(p in seated[t])(people[p]) } in
    heads <= chairs[t] /\ heads >= chairs[t] - 2);
constraint forall(t in 1..tables)(card(seated[t] intersect hosts) >= 1);

solve maximize sum(k in index_set_1of2(wish))(
    wish[k, 3] * exists(t in 1..tables)(wish[k, 1] in seated[t] /\ wish[k, 2] in seated[t]));
