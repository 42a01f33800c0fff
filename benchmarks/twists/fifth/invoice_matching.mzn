% Match invoices to later bank payments so that as little money as possible is left unexplained.
int: invoices; int: payments; int: terms; int: chase_cost;
array[1..invoices] of int: amount; array[1..invoices] of int: issued;
array[1..payments] of int: paid; array[1..payments] of int: received;
array[1..invoices] of var opt 1..payments: settled_by;
constraint forall(i in 1..invoices)(
    occurs(settled_by[i]) -> received[deopt(settled_by[i])] - issued[i] in 0..terms);
array[1..payments] of var int: matched =
    [sum(i in 1..invoices)(amount[i] * ((settled_by[i] default 0) = p)) | p in 1..payments];
solve minimize sum(p in 1..payments)(abs(paid[p] - matched[p]))
    + chase_cost * sum(i in 1..invoices)(absent(settled_by[i]));
