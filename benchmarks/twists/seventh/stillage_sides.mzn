% Stack glass on the fewest A-frames; each side has a limit, and the two sides must weigh much alike.
int: n; int: m; int: c; int: tilt; array[1..n] of int: w;
enum SIDE = {Left, Right};
array[1..n, 1..m, SIDE] of var 0..1: x;
array[1..m] of var 0..1: used;
constraint forall(i in 1..n)(sum(f in 1..m, s in SIDE)(x[i, f, s]) = 1);
constraint forall(f in 1..m, s in SIDE)(sum(i in 1..n)(w[i] * x[i, f, s]) <= c * used[f]);
constraint forall(f in 1..m)(abs(sum(i in 1..n)(w[i] * (x[i, f, Left] - x[i, f, Right]))) <= tilt);
constraint forall(f in 2..m)(used[f] <= used[f - 1]);
solve minimize sum(used);
