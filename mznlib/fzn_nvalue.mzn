include "stow.mzn";

predicate fzn_nvalue(var int: total, array[int] of var int: x) =
  stow_nvalue(total, x);
