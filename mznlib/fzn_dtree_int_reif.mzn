include "stow_graphs.mzn";

predicate fzn_dtree_reif(int: N, int: E, array[int] of int: from, array[int] of int: to,
    var int: root, array[int] of var bool: ns, array[int] of var bool: es, var bool: holds) =
  holds <-> (stow_spreads(from, to, [root = n | n in index_set(ns)], ns, es) /\
             stow_one_parent(to, root, ns, es));
