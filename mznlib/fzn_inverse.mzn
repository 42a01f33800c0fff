include "stow.mzn";

predicate fzn_inverse(array[int] of var int: forward, array[int] of var int: backward) =
  stow_inverse(forward, backward, stow_first(index_set(forward)), stow_first(index_set(backward)));
