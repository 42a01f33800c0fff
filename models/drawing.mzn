% Run this in the MiniZinc IDE, which opens a browser and draws the bins of each solution.
include "bin_packing.mzn";
include "ide/vis.mzn";

int: capacity;
array[int] of int: weight;
set of int: ITEM = index_set(weight);

array[ITEM] of var ITEM: bin;
var ITEM: used = max(bin);

constraint bin_packing(capacity, bin, weight);

solve minimize used;

% Each item is a rectangle that stands on the earlier items of its bin.
array[ITEM] of var int: left = [3 * (bin[i] - 1) | i in ITEM];
array[ITEM] of var int: bottom =
  [sum(j in ITEM where j < i)(weight[j] * (bin[j] = bin[i])) | i in ITEM];
% `any`, because the call is a Boolean in MiniZinc 2.6 and an annotation in later versions.
any: picture = vis_geost_2d(
  [0 | i in ITEM], [0 | i in ITEM], [2 | i in ITEM], weight, [{i} | i in ITEM],
  left, bottom, [i | i in ITEM]
);

output ["used = \(used)\n"];
