% Fewest moves as a stock balance: what a bin had, less what leaves, plus what arrives.
int: n; int: m; int: c; array[1..n] of int: w; array[1..n] of int: home;
array[1..n, 1..m] of var 0..1: send;
array[1..n] of var 0..1: leaves = [sum(b in 1..m)(send[i, b]) | i in 1..n];
constraint forall(i in 1..n)(send[i, home[i]] = 0);
constraint forall(b in 1..m)(
    let { int: had = sum(i in 1..n where home[i] = b)(w[i]);
          var int: gone = sum(i in 1..n where home[i] = b)(w[i] * leaves[i]);
          var int: come = sum(i in 1..n)(w[i] * send[i, b]) } in
    had - gone + come <= c);
solve minimize sum(leaves);
