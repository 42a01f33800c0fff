% Charge the costs of projects to funds that allow them; a project is paid in full or not at all.
int: costs; int: funds; int: projects;
array[1..costs] of int: amount; array[1..costs] of int: project;
array[1..costs, 1..funds] of 0..1: allowed;
array[1..funds] of int: budget; array[1..projects] of int: merit;
array[1..costs, 1..funds] of var 0..1: x;
array[1..projects] of var 0..1: funded;
constraint forall(i in 1..costs, f in 1..funds)(x[i, f] <= allowed[i, f]);
constraint forall(i in 1..costs)(sum(f in 1..funds)(x[i, f]) = funded[project[i]]);
constraint forall(f in 1..funds)(sum(i in 1..costs)(amount[i] * x[i, f]) <= budget[f]);
solve maximize sum(p in 1..projects)(merit[p] * funded[p]);
