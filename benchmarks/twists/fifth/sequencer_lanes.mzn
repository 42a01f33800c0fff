% Pool samples in lanes, no barcode twice in a lane, to buy the fewest flow cells of several lanes.
include "all_different.mzn";
include "bin_packing.mzn";
int: n; int: cells; int: lanes_per_cell; int: yield;
array[1..n] of int: reads; array[1..n] of int: barcode; array[1..n] of 0..1: urgent;
int: first_run;
array[1..n] of var 1..cells * lanes_per_cell: lane;
array[1..n] of var 1..cells: cell = [(lane[i] - 1) div lanes_per_cell + 1 | i in 1..n];
constraint bin_packing(yield, lane, reads);
constraint forall(b in 1..max(barcode))(all_different([lane[i] | i in 1..n where barcode[i] = b]));
constraint forall(i in 1..n where urgent[i] = 1)(cell[i] <= first_run);
solve minimize max(cell);
