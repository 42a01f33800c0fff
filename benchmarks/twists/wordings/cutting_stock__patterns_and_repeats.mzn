% Cutting stock as a short list of patterns, each with the number of bars cut that way.
int: n; int: m; int: c; array[1..n] of int: w; array[1..n] of int: demand;
int: patterns = min(m, pow(2, min(n, 20)));  % some best plan has at most 2^n different patterns
array[1..patterns, 1..n] of var 0..c div min(w): layout;
array[1..patterns] of var 0..m: repeats;
constraint forall(p in 1..patterns)(sum(i in 1..n)(w[i] * layout[p, i]) <= c);
constraint forall(i in 1..n)(sum(p in 1..patterns)(repeats[p] * layout[p, i]) >= demand[i]);
constraint sum(repeats) <= m;
solve minimize sum(repeats);
