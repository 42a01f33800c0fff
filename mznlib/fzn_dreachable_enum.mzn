include "stow_graphs.mzn";

predicate fzn_dreachable(array[int] of int: from, array[int] of int: to, var int: root,
    array[int] of var bool: ns, array[int] of var bool: es) =
  stow_dreachable(from, to, ns, es, stow_first(index_set(ns)), root);
