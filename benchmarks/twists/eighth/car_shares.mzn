% Families travel to an away match in their own car or, whole, in that of a family living near them.
% A car that goes carries its owners. Spend the least on fuel.
include "bin_packing_capa.mzn";
int: n; array[1..n] of int: people; array[1..n] of int: seats; array[1..n] of int: fuel;
array[1..n] of set of 1..n: near;
array[1..n] of var 1..n: car;
constraint bin_packing_capa(seats, car, people);
constraint forall(f in 1..n)(car[f] in near[f] union {f});
constraint forall(f in 1..n)(car[car[f]] = car[f]);
solve minimize sum(f in 1..n)(fuel[f] * (car[f] = f));
