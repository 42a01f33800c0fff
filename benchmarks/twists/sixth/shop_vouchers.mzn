% Split a shopping list into orders to save the most; a voucher needs a least spend, sale goods aside.
int: n; int: m; array[1..n] of int: price; array[1..n] of bool: on_sale;
array[1..m] of int: spend; array[1..m] of int: saving; int: postage;
array[1..n] of var 1..m: order;
predicate valid(int: v) = sum(i in 1..n where not on_sale[i] /\ order[i] = v)(price[i]) >= spend[v];
predicate placed(int: v) = exists(i in 1..n)(order[i] = v);
solve maximize sum(v in 1..m)(saving[v] * valid(v) - postage * placed(v));
