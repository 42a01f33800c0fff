% The best bids for bundles of goods, each of which is sold at most once.
int: n; int: m; array[1..n] of int: price; array[1..m] of set of int: bids_for;
array[1..n] of var bool: wins;
constraint forall(g in 1..m)(sum(b in bids_for[g])(wins[b]) <= 1);
solve maximize sum(b in 1..n)(price[b] * wins[b]);
