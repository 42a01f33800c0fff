% Fewest moves with a Boolean matrix: all the items, less those that stay at home.
int: n; int: m; int: c; array[1..n] of int: w; array[1..n] of int: home;
array[1..n, 1..m] of var bool: at;
constraint forall(i in 1..n)(count(b in 1..m)(at[i, b]) = 1);
constraint forall(b in 1..m)(sum(i in 1..n where at[i, b])(w[i]) <= c);
solve minimize n - sum(i in 1..n)(at[i, home[i]]);
