% Load parcels into our own vans or pay a courier; each district a van visits takes shift time.
int: num_parcels;
int: num_vans;
int: num_districts;
set of int: Parcel = 1..num_parcels;
set of int: Van = 1..num_vans;
array[Parcel] of int: kg;
array[Parcel] of int: district;
array[Parcel] of int: courier_fee;
array[1..num_districts] of int: drive;
int: payload;
int: shift;
int: drop_time;
int: van_cost;

array[Parcel] of var opt Van: van;   % absent: it goes by courier

function var bool: visits(Van: v, int: d) = exists(p in Parcel where district[p] = d)(van[p] = v);

constraint forall(v in Van)(sum(p in Parcel)(kg[p] * (van[p] = v)) <= payload);
constraint forall(v in Van)(
    drop_time * sum(p in Parcel)(van[p] = v)
    + sum(d in 1..num_districts)(drive[d] * visits(v, d)) <= shift);

solve minimize van_cost * sum(v in Van)(exists(p in Parcel)(van[p] = v))
    + sum(p in Parcel)(courier_fee[p] * absent(van[p]));
