include "stow.mzn";
include "subgraph.mzn";

% All the chosen nodes but the root are entered by one edge.
predicate stow_one_parent(array[int] of int: to, var int: root,
                          array[int] of var bool: ns, array[int] of var bool: es) =
  forall(n in index_set(ns))(
    sum(e in index_set(es) where to[e] = n)(es[e]) + (root = n) = ns[n]) /\
  sum(es) = sum(ns) - 1;

% For reified calls, which the standard library refuses: the nodes within each number of steps of
% the source follow from the edges, so this can be negated. Its size is nodes times edges.
predicate stow_spreads(array[int] of int: from, array[int] of int: to,
                       array[int] of var bool: is_source,
                       array[int] of var bool: ns, array[int] of var bool: es) =
  exists(ns) /\
  forall(e in index_set(es))(es[e] -> ns[from[e]] /\ ns[to[e]]) /\
  let {
    array[int] of set of int: entries =
      array1d(index_set(ns), [{e | e in index_set(es) where to[e] = n} | n in index_set(ns)]);
    array[int] of var bool: reached =
      stow_within(length(ns) - 1, from, entries, array1d(index_set(ns), is_source), es);
  } in forall(n in index_set(ns))(ns[n] = reached[n]);

function array[int] of var bool: stow_within(
    int: steps, array[int] of int: from, array[int] of set of int: entries,
    array[int] of var bool: reached, array[int] of var bool: es) :: promise_total =
  let {
    set of int: NODE = index_set(reached);
    array[0..steps, NODE] of var bool: within;
    constraint forall(n in NODE)(within[0, n] = reached[n]);
    constraint forall(k in 1..steps, n in NODE)(within[k, n] =
      (within[k - 1, n] \/ exists(e in entries[n])(es[e] /\ within[k - 1, from[e]])));
  } in array1d(NODE, [within[steps, n] | n in NODE]);

predicate stow_spreads_both_ways(array[int] of int: from, array[int] of int: to,
                                 array[int] of var bool: is_source,
                                 array[int] of var bool: ns, array[int] of var bool: es) =
  stow_spreads(from ++ to, to ++ from, is_source, ns, es ++ es);
