% The constraints that Stow propagates itself. FlatZinc arrays lose their index sets, so `first`
% is the value that stands for an array's first element.

function int: stow_first(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;

predicate stow_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight);
predicate stow_bin_packing_capa(array[int] of int: capacity, array[int] of var int: bin,
                                array[int] of int: weight, int: first);
predicate stow_bin_packing_load(array[int] of var int: load, array[int] of var int: bin,
                                array[int] of int: weight, int: first);

predicate stow_all_different(array[int] of var int: x);
predicate stow_global_cardinality(array[int] of var int: x, array[int] of int: cover,
                                  array[int] of var int: counts);
predicate stow_count(array[int] of var int: x, var int: value, var int: total);
predicate stow_nvalue(var int: total, array[int] of var int: x);
predicate stow_table(array[int] of var int: x, array[int] of int: rows);
predicate stow_value_precede_chain(array[int] of int: chain, array[int] of var int: x);
predicate stow_seq_precede_chain(array[int] of var int: x);
predicate stow_lex_less(array[int] of var int: x, array[int] of var int: y);
predicate stow_lex_lesseq(array[int] of var int: x, array[int] of var int: y);
predicate stow_increasing(array[int] of var int: x);
predicate stow_inverse(array[int] of var int: forward, array[int] of var int: backward,
                       int: forward_first, int: backward_first);
predicate stow_circuit(array[int] of var int: successor, int: first);
predicate stow_subcircuit(array[int] of var int: successor, int: first);
predicate stow_cumulative(array[int] of var int: start, array[int] of var int: duration,
                          array[int] of var int: demand, var int: capacity);
predicate stow_disjunctive(array[int] of var int: start, array[int] of var int: duration);
predicate stow_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration);
predicate stow_all_different_except(array[int] of var int: x, set of int: excepted);
predicate stow_diffn(array[int] of var int: start, array[int] of var int: size, int: dimensions);
predicate stow_diffn_nonstrict(array[int] of var int: start, array[int] of var int: size,
                               int: dimensions);
predicate stow_connected(array[int] of int: from, array[int] of int: to,
                         array[int] of var bool: ns, array[int] of var bool: es, int: first);
predicate stow_dreachable(array[int] of int: from, array[int] of int: to,
                          array[int] of var bool: ns, array[int] of var bool: es, int: first,
                          var int: root);

% An absent task demands nothing. One that is surely absent has no start to pass on.
predicate stow_optional_cumulative(array[int] of var opt int: start,
                                   array[int] of var int: duration,
                                   array[int] of var int: demand, var int: capacity) =
  let { set of int: TASK = {i | i in index_set(start) where ub(occurs(start[i])) > 0} } in
  capacity >= 0 /\
  stow_cumulative([deopt(start[i]) | i in TASK], [duration[i] | i in TASK],
                  [occurs(start[i]) * demand[i] | i in TASK], capacity);
