% Even loads: the greatest difference between any two teams is least.
int: n; int: m; array[1..n] of int: w;
enum TEAM = anon_enum(m);
array[1..n] of var TEAM: team;
array[TEAM] of var int: total = [sum(i in 1..n where team[i] = t)(w[i]) | t in TEAM];
constraint team[1] = min(TEAM);
solve minimize max(s, t in TEAM where s < t)(abs(total[s] - total[t]));
