% Free up rented storage cages by moving crates, weighing rent saved against the cost of handling.
include "globals.mzn";
int: crates;
int: cages;
array[1..crates] of int: volume;
array[1..crates] of 1..cages: now_in;
array[1..crates] of int: handling;
set of int: bolted_down;
array[1..cages] of int: space;
array[1..cages] of int: rent;
array[1..cages] of int: level;
int: lift_charge;
int: max_arrivals;

array[1..crates] of var 1..cages: goes_to;
array[1..cages] of var int: filled = bin_packing_load(goes_to, volume);

constraint forall(c in 1..cages)(filled[c] <= space[c]);
constraint forall(i in bolted_down)(goes_to[i] = now_in[i]);
constraint forall(c in 1..cages)(
    count_geq([goes_to[i] | i in 1..crates where now_in[i] != c], c, max_arrivals));

array[1..crates, 1..cages] of int: move_cost = array2d(1..crates, 1..cages,
    [if c = now_in[i] then 0 else handling[i] + lift_charge * abs(level[c] - level[now_in[i]]) endif
    | i in 1..crates, c in 1..cages]);

var int: saved = sum(c in 1..cages where filled[c] = 0)(rent[c]);
var int: spent = sum(i in 1..crates)(move_cost[i, goes_to[i]]);
solve maximize saved - spent;
