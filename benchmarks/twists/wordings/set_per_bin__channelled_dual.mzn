% Plain packing with bin variables and a 0/1 matrix channelled, and every redundant rule going.
int: n; int: m; int: c; array[1..n] of int: w;
array[1..n] of var 1..m: bin;
array[1..m, 1..n] of var 0..1: x;
array[1..m] of var 0..c: load = [sum(i in 1..n)(w[i] * x[b, i]) | b in 1..m];
var (sum(w) + c - 1) div c..m: used = sum(b in 1..m)(min(1, load[b]));
constraint forall(b in 1..m, i in 1..n)(x[b, i] = 1 <-> bin[i] = b);
constraint sum(load) = sum(w);
constraint forall(i, j in 1..n where i < j /\ w[i] + w[j] > c)(bin[i] != bin[j]);
constraint forall(i in 1..n)(bin[i] <= i);
constraint forall(b in 1..m - 1)(load[b] = 0 -> load[b + 1] = 0);
solve :: seq_search([int_search([used], input_order, indomain_min), int_search(bin, first_fail, indomain_min)])
    minimize used;
