% Cure parts in batches: a batch has one temperature and lasts as long as its slowest part.
int: parts;
int: batches;
int: floor_area;
int: warm_up;
array[1..parts] of int: area;
array[1..parts] of int: minutes;
array[1..parts] of int: coolest;
array[1..parts] of int: hottest;

array[1..parts] of var 1..batches: batch;
array[1..batches] of var min(coolest)..max(hottest): temperature;
array[1..batches] of var 0..max(minutes): duration;

constraint forall(b in 1..batches)(
    sum(p in 1..parts where batch[p] = b)(area[p]) <= floor_area);
constraint forall(p in 1..parts)(
    temperature[batch[p]] >= coolest[p] /\ temperature[batch[p]] <= hottest[p]);
constraint forall(p in 1..parts)(duration[batch[p]] >= minutes[p]);

solve minimize sum(b in 1..batches)(if duration[b] > 0 then warm_up + duration[b] else 0 endif);
