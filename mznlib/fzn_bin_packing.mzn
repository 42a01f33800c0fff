include "stow.mzn";

predicate fzn_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight) =
  stow_bin_packing(capacity, bin, weight);
