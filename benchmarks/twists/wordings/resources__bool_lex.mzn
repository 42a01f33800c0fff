% Several resources, with a Boolean row for each server and the rows in lexical order.
include "globals.mzn";
int: n; int: m; int: c; int: d; array[1..d, 1..n] of int: w;
array[1..m, 1..n] of var bool: runs;
array[1..m] of var bool: on;
constraint forall(i in 1..n)(exists(s in 1..m)(runs[s, i]));
constraint forall(s in 1..m)(on[s] <-> exists(runs[s, ..]));
constraint forall(s in 1..m, r in 1..d)(sum(i in 1..n)(w[r, i] * runs[s, i]) <= c);
constraint forall(s in 2..m)(lex_lesseq(runs[s, ..], runs[s - 1, ..]));
solve :: bool_search(array1d(runs), input_order, indomain_max) minimize count(on, true);
