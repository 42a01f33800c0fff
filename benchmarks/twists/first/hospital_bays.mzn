% Admit patients to single-sex bays within nursing limits, with few bays open and few outliers.
enum Sex = {Female, Male};
enum Specialty = {Medical, Surgical, Cardiac, Elderly};
int: P;
int: B;
array[1..P] of Sex: sex;
array[1..P] of Specialty: under;
array[1..P] of int: care;
array[1..P] of int: outlier_penalty;
array[1..P] of bool: needs_oxygen;
array[1..B] of int: beds;
array[1..B] of int: nursing;
array[1..B] of Specialty: run_by;
array[1..B] of bool: has_oxygen;
int: opening_cost;

array[1..P] of var 1..B: bay;
array[1..B] of var Sex: bay_sex;
array[1..B] of var bool: open;

constraint forall(p in 1..P)(bay_sex[bay[p]] = sex[p] /\ open[bay[p]]);
constraint forall(p in 1..P where needs_oxygen[p])(has_oxygen[bay[p]]);
constraint forall(b in 1..B)(count(p in 1..P)(bay[p] = b) <= beds[b]);
constraint forall(b in 1..B)(
    sum(p in 1..P)(if bay[p] = b then care[p] else 0 endif) <= nursing[b]);

solve minimize opening_cost * sum(open)
    + sum(p in 1..P where run_by[bay[p]] != under[p])(outlier_penalty[p]);
