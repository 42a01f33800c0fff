% Split volunteers into crews that each have a driver and a medic, making the weakest crew strong.
include "globals.mzn";
int: volunteers;
int: crews;
set of int: Person = 1..volunteers;
set of int: Crew = 1..crews;
array[Person] of int: experience;
set of Person: drivers;
set of Person: medics;
set of Person: trainees;
array[int, 1..2] of Person: car_share;

array[Person] of var Crew: crew;
array[Crew] of var volunteers div crews..volunteers div crews + 1: members;
var 0..sum(experience): weakest;

constraint global_cardinality_closed(crew, [c | c in Crew], members);
constraint forall(c in Crew)(
    exists(p in drivers)(crew[p] = c) /\ exists(p in medics)(crew[p] = c));
constraint alldifferent([crew[p] | p in trainees]);
constraint forall(k in index_set_1of2(car_share))(crew[car_share[k, 1]] = crew[car_share[k, 2]]);
constraint forall(c in Crew)(weakest <= sum(p in Person where crew[p] = c)(experience[p]));
constraint crew[1] = 1;

solve maximize weakest;
