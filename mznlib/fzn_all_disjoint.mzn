% One sum for each element, where the standard library has a constraint for each pair of sets.
predicate fzn_all_disjoint(array[int] of var set of int: sets) =
  forall(element in array_union([ub(each) | each in sets]))(
    sum(each in sets where element in ub(each))(bool2int(element in each)) <= 1);
