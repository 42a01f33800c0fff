% Give each lorry a day at the warehouse within pallet and labour limits, for the least demurrage.
include "cumulative.mzn";
int: lorries;
int: days;
array[1..lorries] of int: pallets;
array[1..lorries] of int: labour;
array[1..lorries] of int: arrives;
array[1..lorries] of int: free_until;
array[1..lorries] of int: daily_charge;
int: pallet_limit;
int: labour_limit;
int: doors;

array[1..lorries] of var 1..days: day;
array[1..lorries] of int: one = [1 | l in 1..lorries];

constraint forall(l in 1..lorries)(day[l] >= arrives[l]);
constraint cumulative(day, one, pallets, pallet_limit);
constraint cumulative(day, one, labour, labour_limit);
constraint cumulative(day, one, one, doors);

solve minimize sum(l in 1..lorries)(daily_charge[l] * max(0, day[l] - free_until[l]));
