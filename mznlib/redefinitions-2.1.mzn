% This file replaces the standard one whole.
predicate float_in(var float: x, float: l, float: u) = x >= l /\ x <= u;

% MiniZinc states `x != c` as two ranges that end one bit from c, and prints both ends as c.
test stow_has_hole_after(array[int] of float: ends, int: i) =
    if i < 1 \/ i >= length(ends) then false
    else ends[i + 1] - ends[i] <= 1e-15 * abs(ends[i]) + 1e-300 endif;

% A single value is an equation, so that the solver can see that `var {0.5, 1.5}` is discrete.
predicate float_dom(var float: x, array[int] of float: as) =
    exists(i in 1..length(as) div 2)(
        let { float: low = as[2 * i - 1]; float: high = as[2 * i] } in
        if low = high then x = low
        else
            if stow_has_hole_after(as, 2 * i - 2) then x > low else x >= low endif /\
            if stow_has_hole_after(as, 2 * i) then x < high else x <= high endif
        endif);
