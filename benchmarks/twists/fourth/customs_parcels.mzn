% Post goods abroad at least cost, when a parcel worth more than the allowance pays duty.
int: n; int: m; int: max_weight; int: allowance; int: postage; int: handling; int: percent;
array[1..n] of int: weight; array[1..n] of int: value;
array[1..n] of var 1..m: parcel;
function var int: total(array[int] of int: of_item, int: p) =
    sum(i in 1..n where parcel[i] = p)(of_item[i]);
function var int: charge(var int: worth) =
    if worth = 0 then 0
    elseif worth <= allowance then postage
    else postage + handling + worth * percent div 100 endif;
constraint forall(p in 1..m)(total(weight, p) <= max_weight);
solve minimize sum(p in 1..m)(charge(total(value, p)));
