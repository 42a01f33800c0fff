% Hire coaches from a limited fleet for a school trip; groups stay whole and pupils need adults.
include "globals.mzn";
enum Vehicle = {NotHired, Minibus, Midi, Coach, Decker};
array[Vehicle] of int: seats = [0, 16, 33, 53, 75];
array[Vehicle] of bool: has_lift = [false, true, false, true, false];
array[Vehicle] of int: hire;
array[Vehicle] of int: in_fleet;
int: groups;
int: most;
array[1..groups] of int: pupils;
array[1..groups] of int: adults;
array[1..groups] of bool: wheelchair;
int: ratio;

array[1..groups] of var 1..most: rides;
array[1..most] of var Vehicle: vehicle;

constraint forall(v in 1..most)(
    let {
        var int: young = sum(g in 1..groups where rides[g] = v)(pupils[g]);
        var int: grown = sum(g in 1..groups where rides[g] = v)(adults[g]);
    } in young + grown <= seats[vehicle[v]] /\ young <= ratio * grown);
constraint forall(g in 1..groups where wheelchair[g])(has_lift[vehicle[rides[g]]]);
constraint forall(k in Vehicle where k != NotHired)(count(vehicle, k) <= in_fleet[k]);
constraint decreasing(vehicle);

solve minimize sum(v in 1..most)(hire[vehicle[v]]);
