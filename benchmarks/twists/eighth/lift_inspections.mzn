% Each lift is inspected at its own fixed interval of weeks, in a plan that repeats.
% Choose the week of its first visit so that the busiest week is as light as possible.
int: n; int: m; array[1..n] of int: minutes; array[1..n] of int: every;
array[1..n] of var 1..m: first;
array[1..m] of var 0..sum(minutes): work;
constraint forall(i in 1..n)(first[i] <= every[i]);
constraint forall(t in 1..m)(
    work[t] = sum(i in 1..n)(minutes[i] * (first[i] = (t - 1) mod every[i] + 1)));
solve minimize max(work);
