include "stow.mzn";

predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin,
                               array[int] of int: weight) =
  stow_bin_packing_load(load, bin, weight, stow_first(index_set(load)));
