% Bins of several kinds: count how many of each kind are ordered, and pay for the order.
include "globals.mzn";
int: n; int: m; array[1..n] of int: w; array[int] of int: size; array[int] of int: price;
set of int: KIND = index_set(size);
array[1..n] of var 1..m: box;
array[1..m] of var KIND: kind;
array[KIND] of var 0..m: ordered;
constraint global_cardinality(kind, [k | k in KIND], ordered);
constraint forall(b in 1..m)(size[kind[b]] >= sum([w[i] | i in 1..n where box[i] == b]));
constraint redundant_constraint(sum(k in KIND)(size[k] * ordered[k]) >= sum(w));
solve minimize sum(k in KIND)(price[k] * ordered[k]);
