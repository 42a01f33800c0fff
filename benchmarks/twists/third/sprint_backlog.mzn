% Plan stories into sprints, blockers first, to deliver the most value as early as possible.
int: stories;
int: sprints;
array[1..stories] of int: dev_hours;
array[1..stories] of int: test_hours;
array[1..stories] of int: value;
array[1..stories] of bool: risky;
array[1..stories] of 0..stories: blocked_by;   % 0 when nothing blocks it
array[1..sprints] of int: dev_available;
int: test_available;

int: LATER = sprints + 1;
array[1..stories] of var 1..LATER: sprint;

constraint forall(s in 1..sprints)(
    sum([dev_hours[i] | i in 1..stories where sprint[i] == s]) <= dev_available[s]);
constraint forall(s in 1..sprints)(
    sum([test_hours[i] | i in 1..stories where sprint[i] == s]) <= test_available);
constraint forall(s in 1..sprints)(sum(i in 1..stories where risky[i])(sprint[i] == s) <= 1);
constraint forall(i in 1..stories where blocked_by[i] > 0)(
    sprint[i] == LATER \/ sprint[blocked_by[i]] < sprint[i]);

solve maximize sum(i in 1..stories)(value[i] * (LATER - sprint[i]));
