include "stow_boxes.mzn";

predicate fzn_diffn_nonstrict_k(array[int, int] of var int: start, array[int, int] of var int: size) =
  stow_boxes_apart(start, size, false);
