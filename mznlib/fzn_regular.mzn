include "stow.mzn";

% One table a step, all sharing their rows, is domain consistent.
predicate fzn_regular(array[int] of var int: x, int: states, int: symbols,
                      array[int, int] of int: transition, int: start, set of int: accepting) =
  let {
    array[int] of var int: word = array1d(x);
    array[0..length(x)] of var 1..states: state;
    array[int] of int: steps = [
      [q, s, transition[q, s]][column]
      | q in 1..states, s in 1..symbols where transition[q, s] != 0, column in 1..3
    ];
  } in
    state[0] = start /\ state[length(x)] in accepting /\
    forall(i in 1..length(x))(stow_table([state[i - 1], word[i], state[i]], steps));
