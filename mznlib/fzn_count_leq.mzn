include "stow.mzn";

predicate fzn_count_leq(array[int] of var int: x, var int: value, var int: total) =
  let { var 0..length(x): found } in stow_count(x, value, found) /\ total <= found;
