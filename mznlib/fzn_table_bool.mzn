include "stow.mzn";

predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: rows) =
  stow_table([bool2int(item) | item in x], [bool2int(cell) | cell in array1d(rows)]);
