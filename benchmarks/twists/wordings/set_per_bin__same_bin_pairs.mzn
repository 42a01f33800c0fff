% Plain packing seen from each item: it and its companions fit, and bins are counted as a set.
int: n; int: m; int: c; array[1..n] of int: w;
array[1..n] of var 1..m: bin;
var set of 1..m: opened;
constraint forall(i in 1..n)(w[i] + sum(j in 1..n where j != i)(w[j] * (bin[j] = bin[i])) <= c);
constraint forall(i in 1..n)(bin[i] in opened);
solve minimize card(opened);
