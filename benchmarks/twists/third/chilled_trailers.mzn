% Load orders onto trailers whose bulkheads divide them, by whole rows, into temperature zones.
include "globals.mzn";
enum Regime = {Frozen, Chilled, Ambient};
int: orders;
int: trailers;
array[1..orders] of Regime: regime;
array[1..orders] of int: cages;
array[1..orders] of int: kilos;
int: rows;
int: cages_per_row;
int: max_kilos;
int: trip_cost;
array[Regime] of int: zone_cost;

array[1..orders] of var 1..trailers: trailer;
array[1..trailers, Regime] of var 0..rows: zone_rows;

constraint bin_packing(max_kilos, trailer, kilos);
constraint forall(t in 1..trailers, r in Regime)(
    zone_rows[t, r] = (sum(o in 1..orders where regime[o] = r)(cages[o] * (trailer[o] = t))
        + cages_per_row - 1) div cages_per_row);
constraint forall(t in 1..trailers)(sum(r in Regime)(zone_rows[t, r]) <= rows);
% there is one bulkhead only
constraint forall(t in 1..trailers)(exists(r in Regime)(zone_rows[t, r] = 0));

solve minimize trip_cost * nvalue(trailer)
    + sum(t in 1..trailers, r in Regime where zone_rows[t, r] > 0)(zone_cost[r]);
