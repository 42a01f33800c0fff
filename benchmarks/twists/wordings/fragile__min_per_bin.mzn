% Fragile items: a bin's limit is the least that any of its items bears.
int: n; int: m; array[1..n] of int: w; array[1..n] of int: bears;
array[1..n] of var 1..m: bin;
function var int: limit(int: b) = min(i in 1..n)(if bin[i] = b then bears[i] else max(bears) endif);
function var int: load(int: b) = sum(i in 1..n where bin[i] = b)(w[i]);
constraint forall(b in 1..m)(load(b) <= limit(b));
solve minimize max(bin);
