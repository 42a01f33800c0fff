% Ship chemicals on the fewest lorries. A lorry whose hazard points pass the threshold must carry
% placards and a licensed driver, and the haulier has only a few of those.
int: n; int: m; int: payload; int: threshold; int: licensed;
array[1..n] of int: kilos; array[1..n] of int: points;
array[1..m, 1..n] of var bool: on;
constraint forall(i in 1..n)(sum(l in 1..m)(on[l, i]) = 1);
constraint forall(l in 1..m)(sum(i in 1..n)(kilos[i] * on[l, i]) <= payload);
constraint sum(l in 1..m)(sum(i in 1..n)(points[i] * on[l, i]) > threshold) <= licensed;
solve minimize sum(l in 1..m)(exists(i in 1..n)(on[l, i]));
