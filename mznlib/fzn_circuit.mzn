include "stow.mzn";

predicate fzn_circuit(array[int] of var int: successor) =
  stow_circuit(successor, stow_first(index_set(successor)));
