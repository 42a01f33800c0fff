include "stow.mzn";
include "fzn_cumulative_opt_decomp.mzn";

% Tasks of one unit of time are items, and the standard sum for each moment shows their packing.
predicate fzn_cumulative_opt(array[int] of var opt int: start, array[int] of var int: duration,
                             array[int] of var int: demand, var int: capacity) =
  if forall(d in duration)(ub(d) <= 1) then
    fzn_cumulative_opt_decomp(start, duration, demand, capacity)
  else
    stow_optional_cumulative(start, duration, demand, capacity)
  endif;
