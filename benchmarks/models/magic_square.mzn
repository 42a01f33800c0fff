% A square of 1..n*n whose rows, columns and diagonals have the same sum.
include "all_different.mzn";
int: n = 6;
int: total = n * (n * n + 1) div 2;
array[1..n, 1..n] of var 1..n * n: cell;
constraint all_different(cell);
constraint forall(i in 1..n)(sum(cell[i, ..]) = total /\ sum(cell[.., i]) = total);
constraint sum(i in 1..n)(cell[i, i]) = total /\ sum(i in 1..n)(cell[i, n + 1 - i]) = total;
solve :: int_search(array1d(cell), input_order, indomain_min) satisfy;
