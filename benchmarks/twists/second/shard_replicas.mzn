% Put the copies of each shard on nodes in different zones, keeping the busiest node quiet.
include "globals.mzn";
int: shards;
int: nodes;
int: copies;    % copy 1 is the leader, which also takes the writes
array[1..shards] of int: gb;
array[1..shards] of int: reads;
array[1..shards] of int: writes;
array[1..nodes] of int: zone;
array[1..nodes] of int: disk;

array[1..shards, 1..copies] of var 1..nodes: node;
array[1..nodes] of var 0..copies * sum(reads) + sum(writes): traffic;

constraint forall(s in 1..shards)(alldifferent(c in 1..copies)(zone[node[s, c]]));
constraint bin_packing_capa(disk, array1d(node), [gb[s] | s in 1..shards, c in 1..copies]);
constraint forall(k in 1..nodes)(
    traffic[k] = sum(s in 1..shards, c in 1..copies where node[s, c] = k)(
        reads[s] + if c = 1 then writes[s] else 0 endif));
% followers are interchangeable
constraint forall(s in 1..shards, c in 2..copies - 1)(node[s, c] < node[s, c + 1]);

solve minimize max(traffic);
