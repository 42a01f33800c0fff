% Share bags of cash among armoured vans, within their payload, so that the richest van holds least.
include "globals.mzn";
int: n; int: m; int: payload; array[1..n] of int: kilos; array[1..n] of int: worth;
array[1..n] of var 1..m: van;
array[1..m] of var 0..sum(worth): at_risk;
constraint bin_packing(payload, van, kilos);
constraint bin_packing_load(at_risk, van, worth);
constraint symmetry_breaking_constraint(seq_precede_chain(van));
solve minimize max(at_risk);
