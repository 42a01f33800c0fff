include "stow.mzn";

predicate fzn_connected(array[int] of int: from, array[int] of int: to,
                        array[int] of var bool: ns, array[int] of var bool: es) =
  stow_connected(from, to, ns, es, stow_first(index_set(ns)));
