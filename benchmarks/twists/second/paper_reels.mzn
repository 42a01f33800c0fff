% Slit jumbo reels with a limited number of knives, paying for reels, width changes and overruns.
int: W;
int: R;
int: deckle;
int: knives;
array[1..W] of int: width;
array[1..W] of int: ordered;
array[1..W] of int: overrun;    % extra rolls the customer will tolerate
int: max_trim;
int: reel_cost;
int: width_cost;
int: extra_cost;
int: BigM = knives;

array[1..W, 1..R] of var 0..knives: rolls;
array[1..W, 1..R] of var 0..1: appears;
array[1..R] of var 0..1: slit;
array[1..W] of var int: extra = [sum(r in 1..R)(rolls[w, r]) - ordered[w] | w in 1..W];

constraint forall(w in 1..W)(0 <= extra[w] /\ extra[w] <= overrun[w]);
constraint forall(w in 1..W, r in 1..R)(rolls[w, r] <= BigM * appears[w, r]);
constraint forall(r in 1..R)(
    sum(w in 1..W)(width[w] * rolls[w, r]) <= deckle * slit[r] /\
    sum(w in 1..W)(width[w] * rolls[w, r]) >= (deckle - max_trim) * slit[r] /\
    sum(w in 1..W)(rolls[w, r]) <= knives);
constraint forall(r in 1..R - 1)(slit[r] >= slit[r + 1]);

solve minimize reel_cost * sum(slit) + width_cost * sum(appears) + extra_cost * sum(extra);
