% Give rooms to cleaners for the least in wages, with overtime and time lost on each floor visited.
int: rooms; int: cleaners; int: floors; int: shift; int: max_overtime; int: per_floor;
int: day_wage; int: overtime_rate;
array[1..rooms] of int: minutes; array[1..rooms] of 1..floors: storey;
array[1..cleaners, 1..rooms] of var 0..1: cleans;
array[1..cleaners, 1..floors] of var 0..1: visits;
array[1..cleaners] of var 0..1: works;
array[1..cleaners] of var 0..max_overtime: overtime;
constraint forall(r in 1..rooms)(sum(col(cleans, r)) = 1);
constraint forall(c in 1..cleaners, r in 1..rooms)(cleans[c, r] <= visits[c, storey[r]]);
constraint forall(c in 1..cleaners)(
    sum(r in 1..rooms)(minutes[r] * cleans[c, r]) + per_floor * sum(row(visits, c))
        <= shift * works[c] + overtime[c]
    /\ overtime[c] <= max_overtime * works[c]);
constraint forall(c in 2..cleaners)(works[c] <= works[c - 1]);
solve minimize day_wage * sum(works) + overtime_rate * sum(overtime);
