include "stow.mzn";

predicate fzn_global_cardinality_low_up(array[int] of var int: x, array[int] of int: cover,
                                        array[int] of int: low, array[int] of int: up) =
  let {
    array[index_set(cover)] of var 0..length(x): counts;
    constraint forall(k in index_set(cover))(low[k] <= counts[k] /\ counts[k] <= up[k]);
  } in stow_global_cardinality(x, cover, counts);
