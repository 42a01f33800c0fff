% Tip grain lots into silos, one crop a silo and damp lots only with a dryer, renting the least.
include "bin_packing_capa.mzn";
enum CROP = {Wheat, Barley, Oats, Rye, Rapeseed};
int: lots;
int: silos;
array[1..lots] of CROP: crop;
array[1..lots] of int: tonnes;
array[1..lots] of int: moisture;   % tenths of a per cent
array[1..silos] of int: holds;
array[1..silos] of int: rent;
set of int: with_dryer;
int: damp;

array[1..lots] of var 1..silos: silo;

constraint bin_packing_capa(holds, silo, tonnes);
constraint forall(i, j in 1..lots where i < j /\ crop[i] != crop[j])(silo[i] != silo[j]);
constraint forall(i in 1..lots where moisture[i] > damp)(silo[i] in with_dryer);

solve minimize sum(s in 1..silos where exists(i in 1..lots)(silo[i] = s))(rent[s]);
