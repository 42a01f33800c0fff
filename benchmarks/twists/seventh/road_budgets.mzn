% Choose road repairs for each quarter within the crew's days; money not spent is carried forward.
int: n; int: m; int: crew_days; int: budget; array[1..n] of int: days; array[1..n] of int: cost; array[1..n] of int: benefit;
array[1..n, 1..m] of var bool: mend;
constraint forall(r in 1..n)(sum(t in 1..m)(mend[r, t]) <= 1);
constraint forall(t in 1..m)(sum(r in 1..n)(days[r] * mend[r, t]) <= crew_days);
constraint forall(t in 1..m)(sum(r in 1..n, u in 1..t)(cost[r] * mend[r, u]) <= t * budget);
solve maximize sum(r in 1..n, t in 1..m)(benefit[r] * mend[r, t]);
