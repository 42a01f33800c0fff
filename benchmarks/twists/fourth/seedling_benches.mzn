% Put trays of seedlings on greenhouse benches, each heated for its warmest crop, at least cost.
int: crops; int: benches; int: area; int: fixed_cost;
set of int: CROP = 1..crops; set of int: BENCH = 1..benches;
array[CROP] of int: trays; array[CROP] of int: footprint;
array[CROP] of int: coolest; array[CROP] of int: warmest;
array[BENCH, CROP] of var 0..max(trays): placed;
array[BENCH] of var 0..max(warmest): heat;
constraint forall(k in CROP)(sum(placed[.., k]) = trays[k]);
constraint forall(b in BENCH)(sum(k in CROP)(footprint[k] * placed[b, k]) <= area);
constraint forall(b in BENCH, k in CROP)(
    placed[b, k] > 0 -> (heat[b] >= coolest[k] /\ heat[b] <= warmest[k]));
solve minimize sum(b in BENCH)(if heat[b] > 0 then fixed_cost + heat[b] else 0 endif);
