include "stow.mzn";
include "fzn_global_cardinality_low_up.mzn";

% A count for each value prunes more, and shows the values to be bins, while they are not too many.
predicate fzn_alldifferent_except(array[int] of var int: x, set of int: excepted) =
  if forall(v in x)(has_bounds(v)) /\ card(dom_array(x)) <= 1000 then
    let { array[int] of int: values = [value | value in dom_array(x) diff excepted] } in
    fzn_global_cardinality_low_up(x, values, [0 | value in values], [1 | value in values])
  else
    stow_all_different_except(x, excepted)
  endif;
