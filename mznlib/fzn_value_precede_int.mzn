include "stow.mzn";

predicate fzn_value_precede_int(int: earlier, int: later, array[int] of var int: x) =
  stow_value_precede_chain([earlier, later], x);
