% Group consignments into air shipments, each charged by a tariff on real or volumetric weight.
include "globals.mzn";
int: n;
int: shipments;
array[1..n] of int: actual;
array[1..n] of int: volumetric;
set of int: batteries;
int: limit;
int: battery_surcharge;

function var int: tariff(var int: kg) =
    if kg = 0 then 0
    elseif kg <= 45 then 320
    elseif kg <= 100 then 50 + 6 * kg
    else 250 + 4 * kg endif;

array[1..n] of var 1..shipments: ship;
array[1..shipments] of var 0..limit: on_scale;
array[1..shipments] of var 0..limit: by_size;

constraint bin_packing_load(on_scale, ship, actual);
constraint bin_packing_load(by_size, ship, volumetric);
constraint forall(s in 1..shipments)(sum(i in batteries)(ship[i] = s) <= 2);

solve minimize sum(s in 1..shipments)(
    tariff(max(on_scale[s], by_size[s])) + battery_surcharge * exists(i in batteries)(ship[i] = s));
