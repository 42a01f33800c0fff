% Share clients among auditors to match their contracted hours, with few changes of auditor.
int: nClients;
int: nAuditors;
set of int: Clients = 1..nClients;
set of int: Auditors = 1..nAuditors;
array[Clients] of int: hours;
array[Clients] of int: onboarding;    % extra hours for anyone but last year's auditor
array[Clients] of Auditors: lastYear;
array[Clients] of set of Auditors: barred;
array[Clients] of int: yearEnd;
array[Auditors] of int: contract;
int: perQuarter;

array[Clients] of var Auditors: auditor;
array[Auditors] of var 0..sum(hours) + sum(onboarding): booked;
array[Auditors] of var 0..sum(hours) + sum(onboarding): over;
array[Auditors] of var 0..max(contract): under;

constraint forall(c in Clients)(not (auditor[c] in barred[c]));
constraint forall(a in Auditors)(booked[a] = sum(c in Clients)(
    if auditor[c] = a then hours[c] + onboarding[c] * (lastYear[c] != a) else 0 endif));
constraint forall(a in Auditors)(booked[a] - contract[a] = over[a] - under[a]);
constraint forall(a in Auditors, q in 1..4)(
    count(c in Clients where yearEnd[c] = q)(auditor[c] = a) <= perQuarter);

solve minimize 3 * sum(over) + sum(under) + 20 * count(c in Clients)(auditor[c] != lastYear[c]);
