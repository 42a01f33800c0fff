include "stow.mzn";

predicate fzn_seq_precede_chain_int(array[int] of var int: x) =
  stow_seq_precede_chain(x);
