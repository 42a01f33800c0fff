include "stow.mzn";

predicate fzn_all_different_int(array[int] of var int: x) =
  stow_all_different(x);
