% Group milling jobs into the fewest shifts; jobs in a shift share the tools in the magazine.
int: jobs;
int: tools;
int: shifts;
array[1..jobs] of int: machining;
array[1..jobs, 1..tools] of 0..1: uses;
array[1..tools] of int: pockets;
int: magazine;
int: shift_minutes;

array[1..shifts, 1..jobs] of var 0..1: run;
array[1..shifts, 1..tools] of var 0..1: loaded;
array[1..shifts] of var 0..1: worked;

constraint forall(j in 1..jobs)(sum(s in 1..shifts)(run[s, j]) = 1);
constraint forall(s in 1..shifts, t in 1..tools)(
    sum(j in 1..jobs)(uses[j, t] * run[s, j]) <= jobs * loaded[s, t]);
constraint forall(s in 1..shifts)(sum(t in 1..tools)(pockets[t] * loaded[s, t]) <= magazine);
constraint forall(s in 1..shifts)(
    sum(j in 1..jobs)(machining[j] * run[s, j]) <= shift_minutes * worked[s]);
constraint forall(s in 2..shifts)(worked[s - 1] >= worked[s]);

solve minimize sum(worked);
