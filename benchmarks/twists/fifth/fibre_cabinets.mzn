% Connect buildings to street cabinets within reach, paying for the cabinets and for the cable.
include "bin_packing_capa.mzn";
int: n; int: sites; int: reach;
array[1..n] of int: lines; array[1..n, 1..sites] of int: distance;
array[1..sites] of int: ports; array[1..sites] of int: price;
array[1..n] of var 1..sites: cabinet;
array[1..sites] of var bool: built;
constraint bin_packing_capa(ports, cabinet, lines);
constraint forall(i in 1..n)(built[cabinet[i]]);
constraint forall(i in 1..n)(distance[i, cabinet[i]] <= reach);
solve minimize sum(s in 1..sites)(price[s] * built[s]) + sum(i in 1..n)(distance[i, cabinet[i]]);
