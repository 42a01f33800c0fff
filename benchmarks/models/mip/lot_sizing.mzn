% When to make each product, on one machine, with costs for setting up and for stock.
int: n; int: t; int: capacity;
array[1..n, 1..t] of int: demand; array[1..n] of int: setup; array[1..n] of int: holding;
array[1..n, 1..t] of var 0..capacity: make;
array[1..n, 0..t] of var 0..sum(demand): stock;
constraint forall(i in 1..n)(stock[i, 0] = 0 /\ stock[i, t] = 0);
constraint forall(i in 1..n, p in 1..t)(stock[i, p - 1] + make[i, p] = demand[i, p] + stock[i, p]);
constraint forall(p in 1..t)(sum(make[.., p]) <= capacity);
solve minimize sum(i in 1..n, p in 1..t)(setup[i] * (make[i, p] > 0) + holding[i] * stock[i, p]);
