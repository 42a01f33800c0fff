% A tanker runs nearly full, lest it slosh, or not at all; leave the least milk at the farms.
int: n; int: m; array[1..m] of int: tank; int: percent; array[1..n] of int: litres;
array[1..n] of var opt 1..m: tanker;
constraint forall(t in 1..m)(
    let { var int: load = sum(f in 1..n where tanker[f] = t)(litres[f]) } in
    load <= tank[t] /\ (load = 0 \/ 100 * load >= percent * tank[t]));
solve minimize sum(f in 1..n where absent(tanker[f]))(litres[f]);
