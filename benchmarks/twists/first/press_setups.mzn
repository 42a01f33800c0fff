% Share print jobs among presses to finish early; a press sets up once for each paper it runs.
int: J;
int: M;
int: F;
array[1..J] of int: run_time;
array[1..J] of 1..F: paper;
array[1..J] of int: inks;
array[1..F] of int: setup;
array[1..M] of int: ink_units;

int: horizon = sum(run_time) + sum(setup);
array[1..J] of var 1..M: press;
array[1..M, 1..F] of var 0..1: mounted;
var 0..horizon: finish;

constraint forall(j in 1..J)(ink_units[press[j]] >= inks[j]);
constraint forall(j in 1..J, m in 1..M)(press[j] = m -> mounted[m, paper[j]] = 1);
constraint forall(m in 1..M)(
    sum(j in 1..J)(run_time[j] * (press[j] = m)) + sum(f in 1..F)(setup[f] * mounted[m, f])
    <= finish);
constraint finish * M >= sum(run_time);

solve minimize finish;
