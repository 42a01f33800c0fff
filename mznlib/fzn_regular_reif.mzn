include "stow.mzn";

% The standard version would force the word into the alphabet. Here any other value reads as the
% symbol 0, which leads to the state 0, where every rejected word stays.
predicate fzn_regular_reif(array[int] of var int: x, int: states, int: symbols,
                           array[int, int] of int: transition, int: start, set of int: accepting,
                           var bool: holds) =
  let {
    array[int] of var int: word = [if item in 1..symbols then item else 0 endif | item in x];
    array[0..length(x)] of var 0..states: state;
    array[int] of int: steps = [
      [q, s, if q = 0 \/ s = 0 then 0 else transition[q, s] endif][column]
      | q in 0..states, s in 0..symbols, column in 1..3
    ];
  } in
    state[0] = start /\ (holds <-> state[length(x)] in accepting) /\
    forall(i in 1..length(x))(stow_table([state[i - 1], word[i], state[i]], steps));
