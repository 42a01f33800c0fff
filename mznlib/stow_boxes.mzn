include "stow.mzn";

% The rectangles that a line crosses must fit along it. That is worth saying where they are tight.
predicate stow_cross_sections(array[int] of var int: x, array[int] of var int: dx,
                              array[int] of var int: y, array[int] of var int: dy) =
  if length(x) > 3 /\ forall(v in x ++ dx ++ y ++ dy)(has_bounds(v))
     /\ forall(v in x ++ dx ++ y ++ dy)(-1000000 < lb(v) /\ ub(v) < 1000000)
     /\ forall(v in dx ++ dy)(lb(v) >= 0) then
    let { int: width = max(i in index_set(x))(ub(x[i]) + ub(dx[i])) - lb_array(x);
          int: height = max(i in index_set(y))(ub(y[i]) + ub(dy[i])) - lb_array(y) } in
    if 10 * sum(i in index_set(x))(lb(dx[i]) * lb(dy[i])) >= 7 * width * height then
      stow_cumulative(x, dx, dy, height)
    endif
  endif;

% Few boxes keep the standard form. Its Booleans make better nogoods, and show the packing in it.
predicate stow_boxes_apart(array[int, int] of var int: start, array[int, int] of var int: size,
                           bool: is_strict) =
  let { set of int: BOX = index_set_1of2(start); set of int: AXIS = index_set_2of2(start) } in
  forall(k in AXIS where card(AXIS) = 2)(
    stow_cross_sections(col(start, k), col(size, k),
                        col(start, min(AXIS) + max(AXIS) - k), col(size, min(AXIS) + max(AXIS) - k))) /\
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
