% Cut parts from the fewest boards, in turn; the parts of one kitchen come from boards close together.
include "bin_packing.mzn";
int: n; int: m; int: c; int: window; array[1..n] of int: w; array[1..n] of int: kitchen;
array[1..n] of var 1..m: board;
constraint bin_packing(c, board, w);
constraint forall(k in array2set(kitchen))(
    let { array[int] of var int: its = [board[i] | i in 1..n where kitchen[i] = k] } in
    max(its) - min(its) < window);
solve minimize max(board);
