% Put courses into terms, prerequisites first, so that study hours are as even as possible.
include "globals.mzn";
int: n_courses;
int: n_terms;
set of int: COURSE = 1..n_courses;
set of int: TERM = 1..n_terms;
array[COURSE] of int: hours;
array[COURSE] of bool: has_lab;
array[COURSE] of set of TERM: offered;
array[COURSE] of set of COURSE: needs;
int: max_hours;
int: max_labs;
int: min_courses;
int: max_courses;

array[COURSE] of var TERM: term;
array[TERM] of var 0..max_hours: work;

constraint forall(c in COURSE)(term[c] in offered[c]);
constraint forall(c in COURSE, p in needs[c])(term[p] < term[c]);
constraint forall(t in TERM)(work[t] = sum(c in COURSE)(hours[c] * bool2int(term[c] = t)));
constraint global_cardinality(term, [t | t in TERM],
    [min_courses | t in TERM], [max_courses | t in TERM]);
constraint forall(t in TERM)(count([term[c] | c in COURSE where has_lab[c]], t) <= max_labs);
constraint redundant_constraint(sum(work) = sum(hours));

int: ideal = sum(hours) div n_terms;
solve minimize sum(t in TERM)((work[t] - ideal) * (work[t] - ideal));
