include "stow.mzn";

% Few boxes keep the standard form. Its Booleans make better nogoods, and show the packing in it.
predicate stow_boxes_apart(array[int, int] of var int: start, array[int, int] of var int: size,
                           bool: is_strict) =
  let { set of int: BOX = index_set_1of2(start); set of int: AXIS = index_set_2of2(start) } in
  if card(BOX) >= 100 /\ card(AXIS) > 0 then
    if is_strict then stow_diffn(array1d(start), array1d(size), card(AXIS))
    else stow_diffn_nonstrict(array1d(start), array1d(size), card(AXIS)) endif
  else
    forall(i, j in BOX where i < j)(
      exists(k in AXIS where not is_strict)(size[i, k] = 0 \/ size[j, k] = 0) \/
      exists(k in AXIS)(start[i, k] + size[i, k] <= start[j, k]) \/
      exists(k in AXIS)(start[j, k] + size[j, k] <= start[i, k]))
  endif;

function array[int, int] of var int: stow_columns(array[int] of var int: x,
                                                  array[int] of var int: y) =
  array2d(index_set(x), 1..2, [if k = 1 then x[i] else y[i] endif | i in index_set(x), k in 1..2]);
