% Choose cargo for the holds of a barge to earn the most while it stays level fore and aft.
int: n; int: m; int: hold_limit; int: deadweight; int: max_moment;
array[1..n] of int: tonnes; array[1..n] of int: freight; array[1..m] of int: arm;
array[1..n] of var opt 1..m: hold;
array[1..m] of var 0..hold_limit: load;
constraint forall(h in 1..m)(
    load[h] = sum(i in 1..n)(tonnes[i] * (occurs(hold[i]) /\ deopt(hold[i]) = h)));
constraint sum(load) <= deadweight;
constraint abs(sum(h in 1..m)(arm[h] * load[h])) <= max_moment;
solve maximize sum(i in 1..n where occurs(hold[i]))(freight[i]);
