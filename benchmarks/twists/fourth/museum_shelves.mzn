% Shelve boxes in the least total height, each shelf being as tall as its tallest box.
int: n; int: m; int: length; int: board;
array[1..n] of int: width; array[1..n] of int: height;
array[1..n, 1..m] of var bool: on;
array[1..m] of var 0..max(height): clearance;
constraint forall(i in 1..n)(sum(s in 1..m)(on[i, s]) = 1);
constraint forall(s in 1..m)(sum(i in 1..n)(width[i] * on[i, s]) <= length);
constraint forall(s in 1..m)(clearance[s] = max(i in 1..n)(height[i] * on[i, s]));
constraint forall(s in 2..m)(clearance[s - 1] >= clearance[s]);
solve minimize sum(clearance) + board * sum(s in 1..m)(clearance[s] > 0);
