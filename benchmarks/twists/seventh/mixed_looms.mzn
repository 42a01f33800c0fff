% Share orders among looms of different speeds and widths so that the last one finishes first.
int: n; int: m; array[1..n] of int: metres; array[1..n] of int: width;
array[1..m] of int: pace; array[1..m] of int: reed;
enum LOOM = Loom(1..m);
array[1..n] of var LOOM: loom;
constraint forall(i in 1..n)(loom[i] in {Loom(l) | l in 1..m where reed[l] >= width[i]});
solve minimize max(l in 1..m)(pace[l] * sum(i in 1..n where loom[i] = Loom(l))(metres[i]));
