% Batch orders onto trolleys so that pickers walk least; a trolley walks every aisle it needs.
include "partition_set.mzn";
int: n_orders;
int: n_trolleys;
int: n_aisles;
set of int: ORDER = 1..n_orders;
set of int: AISLE = 1..n_aisles;
array[ORDER] of int: litres;
array[ORDER] of set of AISLE: picks_in;
array[AISLE] of int: aisle_metres;
int: trolley_litres;
int: totes;
int: depot_metres;

array[1..n_trolleys] of var set of ORDER: batch;
array[1..n_trolleys] of var set of AISLE: walk;

constraint partition_set(batch, ORDER);
constraint forall(t in 1..n_trolleys)(
    card(batch[t]) <= totes /\ sum(o in batch[t])(litres[o]) <= trolley_litres);
constraint forall(t in 1..n_trolleys, o in ORDER)(o in batch[t] -> picks_in[o] subset walk[t]);

solve minimize sum(t in 1..n_trolleys)(
    depot_metres * (batch[t] != {}) + sum(a in walk[t])(aisle_metres[a]));
