% Write archives to the fewest tapes; a vital archive is written twice, once to a tape kept off site.
int: n; int: m; int: c; array[1..n] of int: size; array[1..n] of bool: vital;
array[1..m] of var set of 1..n: tape;
array[1..m] of var bool: off_site;
constraint forall(t in 1..m)(sum(a in tape[t])(size[a]) <= c);
constraint forall(a in 1..n)(exists(t in 1..m)(a in tape[t] /\ not off_site[t]));
constraint forall(a in 1..n where vital[a])(exists(t in 1..m)(a in tape[t] /\ off_site[t]));
solve minimize count(t in 1..m)(tape[t] != {});
