% The constraints that Stow propagates itself. FlatZinc arrays lose their index sets, so `first`
% is the value that stands for an array's first element.

function int: stow_first(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;

predicate stow_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight);
predicate stow_bin_packing_capa(array[int] of int: capacity, array[int] of var int: bin,
                                array[int] of int: weight, int: first);
predicate stow_bin_packing_load(array[int] of var int: load, array[int] of var int: bin,
                                array[int] of int: weight, int: first);
