% Wire motors to the fewest circuits; a breaker must hold all running loads plus the worst start-up.
int: motors;
int: circuits;
int: rating;
array[1..motors] of int: running;
array[1..motors] of int: inrush;
array[1..motors] of bool: critical;
int: max_with_critical;

array[1..motors] of var 1..circuits: circuit_of;
array[1..circuits] of var 0..rating: steady;
array[1..circuits] of var 0..max(inrush): surge;

predicate wired(int: i, int: c) = circuit_of[i] = c;

constraint forall(c in 1..circuits)(
    steady[c] = sum(i in 1..motors)(running[i] * wired(i, c))
    /\ surge[c] = max(i in 1..motors)(inrush[i] * wired(i, c))
    /\ steady[c] + surge[c] <= rating);
constraint forall(c in 1..circuits)(
    exists(i in 1..motors where critical[i])(wired(i, c))
    -> sum(i in 1..motors)(wired(i, c)) <= max_with_critical);
constraint forall(c in 1..circuits - 1)(steady[c] = 0 -> steady[c + 1] = 0);
constraint sum(steady) = sum(running);

solve minimize sum(c in 1..circuits)(steady[c] > 0);
