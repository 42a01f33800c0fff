% Make up as many hampers as donations allow, each with enough calories and a balanced mix.
enum Kind = {Staple, Protein, Vegetable, Treat};
int: goods;
int: hampers;
array[1..goods] of Kind: kind;
array[1..goods] of int: calories;
array[1..goods] of int: grams;
int: enough;
int: can_carry;

array[1..goods, 1..hampers] of var bool: put;
array[1..hampers] of var bool: made;

constraint forall(g in 1..goods)(sum(h in 1..hampers)(bool2int(put[g, h])) <= 1);
constraint forall(g in 1..goods, h in 1..hampers)(put[g, h] -> made[h]);
constraint forall(h in 1..hampers)(made[h] -> (
    sum(g in 1..goods)(calories[g] * put[g, h]) >= enough
    /\ forall(k in {Staple, Protein})(exists(g in 1..goods where kind[g] = k)(put[g, h]))));
constraint forall(h in 1..hampers)(sum(g in 1..goods)(grams[g] * put[g, h]) <= can_carry);
constraint forall(h in 1..hampers)(sum(g in 1..goods where kind[g] = Treat)(put[g, h]) <= 1);
constraint forall(h in 2..hampers)(made[h] -> made[h - 1]);

solve maximize sum(h in 1..hampers)(bool2int(made[h]));
