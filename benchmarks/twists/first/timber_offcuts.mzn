% Cut a list from the boards in the rack; a long offcut goes back in the rack, a short one is scrap.
int: n_lengths;
int: n_boards;
array[1..n_lengths] of int: piece;
array[1..n_lengths] of int: wanted;
array[1..n_boards] of int: board;
int: kerf;
int: reusable;    % shortest offcut worth keeping
int: restock;     % bother of putting one back, counted in mm of scrap

array[1..n_boards, 1..n_lengths] of var 0..max(wanted): cut;
array[1..n_boards] of var 0..max(board): offcut;

constraint forall(l in 1..n_lengths)(sum(cut[.., l]) = wanted[l]);
constraint forall(b in 1..n_boards)(
    offcut[b] = board[b] - sum(l in 1..n_lengths)((piece[l] + kerf) * cut[b, l]));

solve minimize sum(b in 1..n_boards)(
    if offcut[b] = board[b] then 0
    elseif offcut[b] >= reusable then restock
    else offcut[b] endif);
