% Place virtual machines on mixed hosts for the least power, never two of one service together.
int: V;
int: H;
int: S;
array[1..V] of int: vcpu;
array[1..V] of int: ram;
array[1..V] of 1..S: service;
array[1..H] of int: cores;
array[1..H] of int: memory;
array[1..H] of int: idle_watts;
array[1..H] of int: watts_per_core;

array[1..V, 1..H] of var 0..1: x;
array[1..H] of var 0..1: y;

constraint forall(v in 1..V)(sum(h in 1..H)(x[v, h]) = 1);
constraint forall(h in 1..H)(sum(v in 1..V)(vcpu[v] * x[v, h]) <= cores[h] * y[h]);
constraint forall(h in 1..H)(sum(v in 1..V)(ram[v] * x[v, h]) <= memory[h] * y[h]);
constraint forall(h in 1..H, s in 1..S)(sum(v in 1..V where service[v] = s)(x[v, h]) <= 1);
% hosts of one make are listed together: switch them on in order
constraint forall(h in 2..H where cores[h] = cores[h - 1] /\ memory[h] = memory[h - 1])(
    y[h] <= y[h - 1]);

var int: power = sum(h in 1..H)(idle_watts[h] * y[h])
    + sum(v in 1..V, h in 1..H)(watts_per_core[h] * vcpu[v] * x[v, h]);
solve minimize power;
