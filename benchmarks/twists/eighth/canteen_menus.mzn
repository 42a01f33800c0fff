% Give each day of a menu cycle one dish of each course, no dish twice, within a range of calories.
% There are more recipes than days; choose those that cost least.
include "all_different.mzn";
int: n; int: m; int: courses; int: least; int: most;
array[1..n] of int: course; array[1..n] of int: calories; array[1..n] of int: pence;
array[1..m, 1..courses] of var 1..n: dish;
constraint all_different(dish);
constraint forall(d in 1..m, k in 1..courses)(course[dish[d, k]] = k);
constraint forall(d in 1..m)(sum(k in 1..courses)(calories[dish[d, k]]) in least..most);
solve minimize sum(d in 1..m, k in 1..courses)(pence[dish[d, k]]);
