% Graze herds in a row of paddocks, bulls never with or beside heifers, resting the most grass.
int: herds; int: paddocks;
array[1..herds] of int: eats; array[1..paddocks] of int: grass;
array[1..herds] of 1..3: kind;
int: BULLS = 1; int: HEIFERS = 2;
array[1..herds, 1..paddocks] of var bool: grazes;
predicate holds(int: p, int: k) = exists(h in 1..herds where kind[h] = k)(grazes[h, p]);
constraint forall(h in 1..herds)(count(p in 1..paddocks)(grazes[h, p]) = 1);
constraint forall(p in 1..paddocks)(sum(h in 1..herds)(eats[h] * grazes[h, p]) <= grass[p]);
constraint forall(p, q in 1..paddocks where abs(p - q) <= 1)(
    holds(p, BULLS) -> not holds(q, HEIFERS));
solve maximize sum(p in 1..paddocks)(grass[p] * forall(h in 1..herds)(not grazes[h, p]));
