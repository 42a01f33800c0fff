% Book operations into theatres and days within surgeons' hours, for the least overtime and waiting.
int: n_ops;
int: n_days;
int: n_theatres;
int: n_surgeons;
set of int: OP = 1..n_ops;
set of int: DAY = 1..n_days;
set of int: THEATRE = 1..n_theatres;
array[OP] of int: mins;
array[OP] of int: surgeon;
array[OP] of DAY: latest;
array[OP] of int: urgency;
int: regular;
int: max_overtime;
int: cleaning;
int: surgeon_limit;
int: overtime_rate;

array[OP, DAY, THEATRE] of var 0..1: book;
array[DAY, THEATRE] of var 0..max_overtime: overtime;

constraint forall(o in OP)(sum(d in DAY, t in THEATRE)(book[o, d, t]) = 1);
constraint forall(o in OP, d in DAY, t in THEATRE where d > latest[o])(book[o, d, t] = 0);
constraint forall(d in DAY, t in THEATRE)(
    sum(o in OP)((mins[o] + cleaning) * book[o, d, t]) <= regular + overtime[d, t]);
constraint forall(s in 1..n_surgeons, d in DAY)(
    sum(o in OP, t in THEATRE where surgeon[o] = s)(mins[o] * book[o, d, t]) <= surgeon_limit);

solve minimize overtime_rate * sum(overtime)
    + sum(o in OP, d in DAY, t in THEATRE)(urgency[o] * (d - 1) * book[o, d, t]);
