include "stow.mzn";

predicate fzn_bin_packing_capa(array[int] of int: capacity, array[int] of var int: bin,
                               array[int] of int: weight) =
  stow_bin_packing_capa(capacity, bin, weight, stow_first(index_set(capacity)));
