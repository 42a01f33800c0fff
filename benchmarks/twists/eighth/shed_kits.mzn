% Saw the planks in the yard into parts for as many complete shed kits as possible.
% Each cut takes the width of the blade, though a plank's last part needs no cut after it.
int: n; int: m; int: kerf;
array[1..m] of int: plank; array[1..n] of int: part; array[1..n] of int: per_kit;
array[1..m, 1..n] of var 0..max(plank) div min(part): cut;
var 0..sum(plank) div sum(p in 1..n)(per_kit[p] * part[p]): kits;
constraint forall(b in 1..m)(sum(p in 1..n)((part[p] + kerf) * cut[b, p]) <= plank[b] + kerf);
constraint forall(p in 1..n)(sum(b in 1..m)(cut[b, p]) >= per_kit[p] * kits);
solve maximize kits;
