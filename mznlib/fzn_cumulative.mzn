include "stow.mzn";

predicate fzn_cumulative(array[int] of var int: start, array[int] of var int: duration,
                         array[int] of var int: demand, var int: capacity) =
  stow_cumulative(start, duration, demand, capacity);
