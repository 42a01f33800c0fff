include "stow.mzn";
include "fzn_cumulative_opt_decomp.mzn";

% Tasks of one unit of time are items, and the standard sum for each moment shows their packing.
% So are tasks whose times are known.
predicate fzn_cumulative_opt(array[int] of var opt int: start, array[int] of var int: duration,
                             array[int] of var int: demand, var int: capacity) =
  let { set of int: TASK = {i | i in index_set(start) where ub(occurs(start[i])) > 0} } in
  if forall(d in duration)(ub(d) <= 1) then
    fzn_cumulative_opt_decomp(start, duration, demand, capacity)
  elseif card(TASK) <= 500 /\ forall(i in TASK)(
      lb(start[i]) = ub(start[i]) /\ is_fixed(duration[i]) /\ lb(demand[i]) >= 0) then
    let { array[int] of int: task = [i | i in TASK];
          array[int] of int: first = [min(dom(start[i])) | i in TASK] } in
    capacity >= 0 /\ forall(t in array2set(first))(
      sum(k in index_set(task) where first[k] <= t /\ t < first[k] + lb(duration[task[k]]))(
        demand[task[k]] * occurs(start[task[k]])) <= capacity)
  else
    stow_optional_cumulative(start, duration, demand, capacity)
  endif;
