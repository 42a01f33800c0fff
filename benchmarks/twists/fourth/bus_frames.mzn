% Pack a car's signals into frames, each sent as often as its fastest signal, for least traffic.
int: n; int: m; int: header; int: payload;
array[1..n] of int: bits; array[1..n] of int: hertz; array[1..n] of int: sender;
array[1..n] of var 1..m: frame;
array[1..m] of var 0..payload: filled;
array[1..m] of var 0..max(hertz): rate;
array[1..m] of var 1..max(sender): owner;
constraint forall(f in 1..m)(filled[f] = sum(s in 1..n)(if frame[s] = f then bits[s] else 0 endif));
constraint forall(s in 1..n)(rate[frame[s]] >= hertz[s] /\ owner[frame[s]] = sender[s]);
solve minimize sum(f in 1..m)(rate[f] * (header + filled[f]));
