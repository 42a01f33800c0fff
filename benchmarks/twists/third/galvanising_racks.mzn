% Hang parts of several types on dipping racks for the least bath time; the thickest sets the time.
int: types;
int: racks;
array[1..types] of int: quantity;
array[1..types] of int: hooks;
array[1..types] of int: kg;
array[1..types] of int: dip;
int: rack_hooks;
int: crane_kg;
int: handling;
int: max_gap;    % thin parts warp if left in much longer than they need

array[1..racks, 1..types] of var 0..max(quantity): hung;
array[1..racks] of var int: bath = [max(t in 1..types)(dip[t] * (hung[r, t] > 0)) | r in 1..racks];

constraint forall(t in 1..types)(sum(r in 1..racks)(hung[r, t]) = quantity[t]);
constraint forall(r in 1..racks)(
    sum(t in 1..types)(hooks[t] * hung[r, t]) <= rack_hooks
    /\ sum(t in 1..types)(kg[t] * hung[r, t]) <= crane_kg);
constraint forall(r in 1..racks, s, t in 1..types where dip[s] - dip[t] > max_gap)(
    hung[r, s] = 0 \/ hung[r, t] = 0);
constraint forall(r in 1..racks - 1)(bath[r] >= bath[r + 1]);

solve minimize sum(bath) + handling * count(r in 1..racks)(bath[r] > 0);
