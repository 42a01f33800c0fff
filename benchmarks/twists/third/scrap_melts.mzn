% Charge scrap bales into furnace melts whose average chemistry is on grade, for the most margin.
int: bales;
int: melts;
set of int: BALE = 1..bales;
array[BALE] of int: weight;
array[BALE] of int: chrome;   % tenths of a per cent
array[BALE] of int: copper;   % hundredths of a per cent
array[BALE] of int: margin;
int: min_charge;
int: max_charge;
int: chrome_lo;
int: chrome_hi;
int: copper_hi;
int: firing_cost;

array[BALE] of var 0..melts: melt;   % 0: stays in the yard
array[1..melts] of var {0} union min_charge..max_charge: charge;

function var int: content(int: k, array[BALE] of int: share) =
    sum(b in BALE)(weight[b] * share[b] * (melt[b] = k));

constraint forall(k in 1..melts)(charge[k] = sum(b in BALE)(weight[b] * (melt[b] = k)));
constraint forall(k in 1..melts)(
    content(k, chrome) >= chrome_lo * charge[k] /\ content(k, chrome) <= chrome_hi * charge[k]);
constraint forall(k in 1..melts)(content(k, copper) <= copper_hi * charge[k]);
constraint forall(k in 2..melts)(charge[k] <= charge[k - 1]);

solve maximize sum(b in BALE)(margin[b] * (melt[b] != 0))
    - firing_cost * sum(k in 1..melts)(charge[k] != 0);
