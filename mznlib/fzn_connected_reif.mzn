include "stow_graphs.mzn";

% The source is the first chosen node.
predicate fzn_connected_reif(array[int] of int: from, array[int] of int: to,
    array[int] of var bool: ns, array[int] of var bool: es, var bool: holds) =
  holds <-> stow_spreads_both_ways(from, to,
    [ns[n] /\ not exists(m in index_set(ns) where m < n)(ns[m]) | n in index_set(ns)], ns, es);
