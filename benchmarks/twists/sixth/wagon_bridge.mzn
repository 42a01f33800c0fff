% Load coils on the shortest train; a weak bridge limits the weight of any two wagons in a row.
int: n; int: m; int: c; int: bridge; array[1..n] of int: w;
set of int: COIL = 1..n; set of int: WAGON = 1..m;
array[COIL] of var WAGON: wagon;
array[WAGON] of var 0..c: load = [sum(i in COIL)(w[i] * (wagon[i] = b)) | b in WAGON];
constraint forall(b in 1..m - 1)(load[b] + load[b + 1] <= bridge);
solve minimize max(wagon);
