% Transport with a price for each unit, and a charge for each route in use.
int: n; int: m; array[1..n] of int: supply; array[1..m] of int: demand;
array[1..n, 1..m] of int: price; array[1..n, 1..m] of int: charge;
array[1..n, 1..m] of var 0..max(supply): flow;
array[1..n, 1..m] of var 0..1: used;
constraint forall(i in 1..n)(sum(flow[i, ..]) <= supply[i]);
constraint forall(j in 1..m)(sum(flow[.., j]) = demand[j]);
constraint forall(i in 1..n, j in 1..m)(flow[i, j] <= min(supply[i], demand[j]) * used[i, j]);
solve minimize sum(i in 1..n, j in 1..m)(price[i, j] * flow[i, j] + charge[i, j] * used[i, j]);
