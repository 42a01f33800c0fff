% Choose vehicles for the lanes of a ferry for the most fares, keeping port and starboard level.
int: vehicles;
int: lanes;    % odd lanes are to port, even lanes to starboard
array[1..vehicles] of int: len;
array[1..vehicles] of int: mass;
array[1..vehicles] of int: height;
array[1..vehicles] of int: fare;
array[1..lanes] of int: lane_len;
array[1..lanes] of int: headroom;
int: gap;
int: max_list;
int: deadweight;

array[1..lanes, 1..vehicles] of var bool: parked;
array[1..lanes] of var int: lane_mass =
    [sum(v in 1..vehicles)(mass[v] * parked[l, v]) | l in 1..lanes];

constraint forall(v in 1..vehicles)(sum(l in 1..lanes)(parked[l, v]) <= 1);
constraint forall(l in 1..lanes, v in 1..vehicles)(parked[l, v] -> height[v] <= headroom[l]);
constraint forall(l in 1..lanes)(
    sum(v in 1..vehicles)((len[v] + gap) * parked[l, v]) - gap <= lane_len[l]);
constraint abs(sum(l in 1..lanes where l mod 2 = 1)(lane_mass[l])
    - sum(l in 1..lanes where l mod 2 = 0)(lane_mass[l])) <= max_list;
constraint sum(lane_mass) <= deadweight;

solve maximize sum(v in 1..vehicles)(fare[v] * exists(l in 1..lanes)(parked[l, v]));
