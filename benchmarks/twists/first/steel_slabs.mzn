% Cast orders into slabs of standard weights, two routes a slab at most, wasting the least steel.
include "globals.mzn";
int: nOrders;
int: nSlabs;
int: nRoutes;
set of int: Orders = 1..nOrders;
set of int: Slabs = 1..nSlabs;
array[int] of int: standard;
array[Orders] of int: tonnes;
array[Orders] of 1..nRoutes: route;

int: biggest = max(standard);
array[0..biggest] of int: loss = array1d(0..biggest,
    [if l = 0 then 0 else min(s in standard where s >= l)(s) - l endif | l in 0..biggest]);

array[Orders] of var Slabs: slab;
array[Slabs] of var 0..biggest: cast;

constraint bin_packing_load(cast, slab, tonnes);
constraint forall(s in Slabs)(
    sum(r in 1..nRoutes)(bool2int(exists(o in Orders where route[o] = r)(slab[o] = s))) <= 2);
constraint symmetry_breaking_constraint(forall(s in 1..nSlabs - 1)(cast[s] >= cast[s + 1]));

var int: waste = sum(s in Slabs)(loss[cast[s]]);
solve minimize waste;
