% Sell whole holdings to raise each year's income, with the least gain over the yearly tax allowance.
% Year 0 holds what is never sold.
int: n; int: m; int: allowance; array[1..m] of int: income;
array[1..n] of int: worth; array[1..n] of int: gain;
array[1..n] of var 0..m: year;
array[1..m] of var 0..sum(gain): taxable;
constraint forall(y in 1..m)(sum(h in 1..n where year[h] = y)(worth[h]) >= income[y]);
constraint forall(y in 1..m)(
    taxable[y] = max(0, sum(h in 1..n where year[h] = y)(gain[h]) - allowance));
solve minimize sum(taxable);
