% Burn files to discs, paying for each disc and for each disc that a project is spread over.
include "globals.mzn";
int: files;
int: discs;
int: projects;
int: disc_mb;
array[1..files] of int: mb;
array[1..files] of 1..projects: project;
int: disc_penalty;
int: split_penalty;

array[1..files] of var 1..discs: disc;

constraint bin_packing(disc_mb, disc, mb);
constraint seq_precede_chain(disc);

var int: burnt = max(disc);
var int: splits = sum(p in array2set(project))(
    nvalue([disc[f] | f in 1..files where project[f] = p]) - 1);

solve minimize disc_penalty * burnt + split_penalty * splits;
