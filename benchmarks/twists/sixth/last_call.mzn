% Use the fewest shifts, when a shift's last job need only start before the shift ends.
int: n; int: m; int: shift; array[1..n] of int: minutes;
array[1..m, 1..n] of var bool: does;
constraint forall(j in 1..n)(sum(s in 1..m)(does[s, j]) = 1);
constraint forall(s in 1..m)(
    sum(j in 1..n)(minutes[j] * does[s, j]) - max(j in 1..n)(minutes[j] * does[s, j]) < shift);
solve minimize sum(s in 1..m)(exists(j in 1..n)(does[s, j]));
