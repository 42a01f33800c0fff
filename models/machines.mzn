% Run every service on as few machines as possible: two packings of the same items.
include "bin_packing.mzn";

int: machine_cpu;
int: machine_memory;
array[int] of int: cpu;
set of int: SERVICE = index_set(cpu);
array[SERVICE] of int: memory;

array[SERVICE] of var 1..card(SERVICE): machine;
var 1..card(SERVICE): used = max(machine);

constraint bin_packing(machine_cpu, machine, cpu);
constraint bin_packing(machine_memory, machine, memory);

solve minimize used;

output [
  let { set of int: on = {s | s in SERVICE where fix(machine[s]) = m} } in
  "machine \(m): services \([s | s in on]), "
    ++ "\(sum(s in on)(cpu[s])) cores, \(sum(s in on)(memory[s])) GB\n"
  | m in 1..fix(used)
];
output ["used = \(used)\n"];
