include "stow.mzn";

% Few tasks do as well with a Boolean for each pair.
predicate fzn_disjunctive_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  if length(start) >= 100 then
    stow_optional_cumulative(array1d(start), array1d(duration), [1 | d in duration], 1)
  else
    forall(i, j in index_set(start) where i < j)(
      absent(start[i]) \/ absent(start[j]) \/ duration[i] = 0 \/ duration[j] = 0 \/
      deopt(start[i]) + duration[i] <= deopt(start[j]) \/
      deopt(start[j]) + duration[j] <= deopt(start[i]))
  endif;
