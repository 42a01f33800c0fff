include "stow.mzn";

predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
  stow_disjunctive_strict(start, duration);
