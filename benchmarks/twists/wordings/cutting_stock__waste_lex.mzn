% Cutting stock with exact demand, a waste variable for each bar, and bars in lexical order.
include "lex_greatereq.mzn";
int: n; int: m; int: c; array[1..n] of int: w; array[1..n] of int: demand;
array[1..n, 1..m] of var 0..c div min(w): cut;
array[1..m] of var 0..c: waste;
constraint forall(i in 1..n)(sum(cut[i, ..]) = demand[i]);
constraint forall(b in 1..m)(sum(i in 1..n)(w[i] * cut[i, b]) + waste[b] = c);
constraint forall(b in 1..m - 1)(lex_greatereq(cut[.., b], cut[.., b + 1]));
solve minimize sum(b in 1..m)(waste[b] < c);
