% Share the items among couriers, and give each a round trip, so that the longest is shortest.
include "bin_packing_capa.mzn";
include "subcircuit.mzn";

array[int] of int: capacity;
array[int] of int: weight;
array[PLACE, PLACE] of int: distance;

set of int: COURIER = index_set(capacity);
set of int: ITEM = index_set(weight);
int: depot = length(weight) + 1;
set of int: PLACE = 1..depot;  % Each item has its own address.

array[ITEM] of var COURIER: courier;
array[COURIER, PLACE] of var PLACE: next;  % A place that a courier skips is its own next.
array[COURIER] of var int: tour = [sum(p in PLACE)(distance[p, next[c, p]]) | c in COURIER];
var int: longest = max(tour);

constraint bin_packing_capa(capacity, courier, weight);
constraint forall(c in COURIER)(subcircuit(next[c, ..]));
constraint forall(c in COURIER, i in ITEM)(courier[i] = c <-> next[c, i] != i);
constraint forall(c in COURIER, i in ITEM)(courier[i] = c -> next[c, depot] != depot);

solve minimize longest;

function list of int: stops(int: c, int: place) =
  if place = depot then [] else [place] ++ stops(c, fix(next[c, place])) endif;
output ["courier \(c): \(stops(c, fix(next[c, depot]))), distance \(tour[c])\n" | c in COURIER];
output ["longest = \(longest)\n"];
