include "stow_graphs.mzn";

predicate fzn_dreachable_reif(array[int] of int: from, array[int] of int: to, var int: root,
    array[int] of var bool: ns, array[int] of var bool: es, var bool: holds) =
  holds <-> (stow_spreads(from, to, [root = n | n in index_set(ns)], ns, es));
