% Fill an order of trays, each with a few fillets and at least the weight on the label, giving least away.
int: n; int: m; int: label; int: fewest; int: most; array[1..n] of int: grams;
array[1..n] of var 0..m: tray;
array[1..m] of var label..2 * label: net;
constraint forall(t in 1..m)(net[t] = sum(i in 1..n where tray[i] = t)(grams[i]));
constraint forall(t in 1..m)(count(i in 1..n)(tray[i] = t) in fewest..most);
solve minimize sum(t in 1..m)(net[t] - label);
