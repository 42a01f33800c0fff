"""The constraints that a model may hold, and the shape of each argument.

    v  integer variable     V  list of them       i  integer     I  list of integers
    b  Boolean variable     B  list of them       S  set of integers, as `Ranges`
    t  Boolean, as 0 or 1   T  list of them

`p_reif` adds a last argument that equals the truth of `p`, and `p_imp` one that implies `p`.
"""

_REIFIABLE = {
    "int_eq": "vv",
    "int_ne": "vv",
    "int_le": "vv",
    "int_lt": "vv",
    "int_lin_eq": "IVi",
    "int_lin_ne": "IVi",
    "int_lin_le": "IVi",
    "bool_eq": "bb",
    "bool_le": "bb",
    "bool_lt": "bb",
    "bool_clause": "BB",
    "set_in": "vS",
}

# The last argument of these is their truth already, so they have only an `_imp` form.
_CONNECTIVES = {
    "bool_and": "bbb",
    "bool_or": "bbb",
    "bool_xor": "bbb",
    "array_bool_and": "Bb",
    "array_bool_or": "Bb",
}

_PLAIN = {
    "int_abs": "vv",
    "int_plus": "vvv",
    "int_times": "vvv",
    "int_div": "vvv",
    "int_mod": "vvv",
    "int_min": "vvv",
    "int_max": "vvv",
    "int_pow": "vvv",
    "bool_not": "bb",
    "bool2int": "bv",
    "bool_lin_eq": "IBv",
    "bool_lin_le": "IBi",
    "array_bool_xor": "B",
    "array_int_element": "vIv",
    "array_bool_element": "vTb",
    "array_var_int_element": "vVv",
    "array_var_bool_element": "vBb",
    "array_int_maximum": "vV",
    "array_int_minimum": "vV",
}

# `first` is the number that stands for the first element of the array that values index.
_GLOBALS = {
    "stow_bin_packing": "iVI",  # capacity, bins, weights
    "stow_bin_packing_capa": "IVIi",  # capacities, bins, weights, first
    "stow_bin_packing_load": "VVIi",  # loads, bins, weights, first
    "stow_counted_packing": "VVIiv",  # the same, and at least the number of loaded bins
    "stow_packing_cardinality": "VVVIi",  # loads, numbers of items, bins, weights, first
    "stow_all_different": "V",
    "stow_global_cardinality": "VIV",  # variables, values, counts; other values are free
    "stow_count": "Vvv",  # variables, value, count
    "stow_nvalue": "vV",  # count, variables
    "stow_table": "VI",  # variables, rows laid end to end
    "stow_value_precede_chain": "IV",  # values, variables
    "stow_seq_precede_chain": "V",
    "stow_lex_less": "VV",
    "stow_lex_lesseq": "VV",
    "stow_increasing": "V",
    "stow_inverse": "VVii",  # forward, backward, first of forward, first of backward
    "stow_circuit": "Vi",  # successors, first
    "stow_subcircuit": "Vi",  # successors, first
    "stow_cumulative": "VVVv",  # starts, durations, demands, capacity
    "stow_disjunctive": "VV",  # starts, durations; a task of no duration may be anywhere
    "stow_disjunctive_strict": "VV",  # starts, durations
    "stow_all_different_except": "VS",  # variables, the values that may repeat
    "stow_diffn": "VVi",  # starts and sizes, box after box; dimensions
    "stow_diffn_nonstrict": "VVi",  # the same; a box with a size of zero may be anywhere
    "stow_connected": "IIBBi",  # tails, heads, nodes, edges, first
    "stow_dreachable": "IIBBiv",  # the same, directed, and the root
}

SIGNATURES: dict[str, str] = {
    **_REIFIABLE,
    **{
        name + form: shape + "b" for name, shape in _REIFIABLE.items() for form in ("_reif", "_imp")
    },
    **_CONNECTIVES,
    **{name + "_imp": shape for name, shape in _CONNECTIVES.items()},
    **_PLAIN,
    **_GLOBALS,
}
