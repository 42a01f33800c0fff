include "stow.mzn";

predicate fzn_subcircuit(array[int] of var int: successor) =
  stow_subcircuit(successor, stow_first(index_set(successor)));
