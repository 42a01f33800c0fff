include "stow.mzn";
include "fzn_disjunctive_strict_opt_decomp.mzn";

% As without strictness, except that the profile would not see a task of no duration.
predicate fzn_disjunctive_strict_opt(array[int] of var opt int: start,
                                     array[int] of var int: duration) =
  if length(start) >= 100 /\ forall(d in duration)(lb(d) > 0) then
    stow_optional_cumulative(array1d(start), array1d(duration), [1 | d in duration], 1)
  else
    fzn_disjunctive_strict_opt_decomp(start, duration)
  endif;
