% Place routines in memory banks so that as few calls as possible cross between banks.
include "bin_packing.mzn";
include "seq_precede_chain.mzn";
int: n; int: banks; int: bank_size; int: links;
array[1..n] of int: bytes;
array[1..links] of int: caller; array[1..links] of int: callee; array[1..links] of int: calls;
array[1..n] of var 1..banks: bank;
constraint bin_packing(bank_size, bank, bytes);
constraint symmetry_breaking_constraint(seq_precede_chain(bank));
solve minimize sum(k in 1..links)(calls[k] * bool2int(bank[caller[k]] != bank[callee[k]]));
