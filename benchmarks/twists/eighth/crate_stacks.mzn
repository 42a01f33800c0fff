% Crates come off a belt in order and go on top of a stack. Make the fewest stacks that fit under
% the roof, with no crate bearing more weight above it than it is rated for.
include "bin_packing.mzn";
int: n; int: m; int: roof;
array[1..n] of int: height; array[1..n] of int: kilos; array[1..n] of int: rating;
array[1..n] of var 1..m: stack;
constraint bin_packing(roof, stack, height);
constraint forall(i in 1..n)(
    sum(j in i + 1..n)(kilos[j] * bool2int(stack[j] = stack[i])) <= rating[i]);
solve minimize max(stack);
