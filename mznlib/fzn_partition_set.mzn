% One sum for each element, where the standard library has a constraint for each pair of sets.
predicate fzn_partition_set(array[int] of var set of int: sets, set of int: universe) =
  forall(element in universe union array_union([ub(each) | each in sets]))(
    sum(each in sets where element in ub(each))(bool2int(element in each)) =
      bool2int(element in universe));
