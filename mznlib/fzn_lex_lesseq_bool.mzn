include "stow.mzn";

predicate fzn_lex_lesseq_bool(array[int] of var bool: x, array[int] of var bool: y) =
  stow_lex_lesseq([bool2int(item) | item in x], [bool2int(item) | item in y]);
