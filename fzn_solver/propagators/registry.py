"""The table of constraints, and the posting of a whole model.

A poster takes the builder and then the constraint's arguments, with handles for variables.
One that can be reified takes two more literals: `if_true` implies the constraint, and
`if_false` implies its negation. Modules are imported only when a model needs them.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from fzn_solver.engine.builder import Builder
from fzn_solver.errors import StowError
from fzn_solver.model.problem import Model
from fzn_solver.model.signatures import SIGNATURES

_REIFIABLE = {
    "int_eq": "comparisons.post_int_eq",
    "int_ne": "comparisons.post_int_ne",
    "int_le": "comparisons.post_int_le",
    "int_lt": "comparisons.post_int_lt",
    "int_lin_eq": "comparisons.post_int_lin_eq",
    "int_lin_ne": "comparisons.post_int_lin_ne",
    "int_lin_le": "comparisons.post_int_lin_le",
    "bool_eq": "boolean.post_bool_eq",
    "bool_le": "boolean.post_bool_le",
    "bool_lt": "boolean.post_bool_lt",
    "bool_clause": "boolean.post_bool_clause",
    "set_in": "membership.post_set_in",
}

# Without a suffix, these are reified by their last argument.
_CONNECTIVES = {
    "bool_and": "boolean.post_bool_and",
    "bool_or": "boolean.post_bool_or",
    "bool_xor": "boolean.post_bool_xor",
    "array_bool_and": "boolean.post_array_bool_and",
    "array_bool_or": "boolean.post_array_bool_or",
}

_PLAIN = {
    "int_abs": "maximum.post_int_abs",
    "int_min": "maximum.post_int_min",
    "int_max": "maximum.post_int_max",
    "array_int_minimum": "maximum.post_minimum",
    "array_int_maximum": "maximum.post_maximum",
    "int_plus": "comparisons.post_int_plus",
    "int_times": "product.post_int_times",
    "int_div": "division.post_int_div",
    "int_mod": "division.post_int_mod",
    "int_pow": "power.post_int_pow",
    "bool_not": "boolean.post_bool_not",
    "bool2int": "boolean.post_bool2int",
    "array_bool_xor": "boolean.post_array_bool_xor",
    "bool_lin_eq": "comparisons.post_bool_lin_eq",
    "bool_lin_le": "comparisons.post_sum_at_most",
    "array_int_element": "lookup.post_constant_element",
    "array_bool_element": "lookup.post_constant_element",
    "array_var_int_element": "element.post_variable_element",
    "array_var_bool_element": "element.post_variable_element",
    "stow_bin_packing": "bin_packing.posting.post_bin_packing",
    "stow_bin_packing_capa": "bin_packing.posting.post_bin_packing_capa",
    "stow_bin_packing_load": "bin_packing.posting.post_bin_packing_load",
    "stow_counted_packing": "bin_packing.posting.post_counted_packing",
    "stow_packing_cardinality": "bin_packing.cardinality.filter.post_packing_cardinality",
    "stow_all_different": "all_different.post_all_different",
    "stow_global_cardinality": "cardinality.post_global_cardinality",
    "stow_count": "cardinality.post_count",
    "stow_nvalue": "nvalue.post_nvalue",
    "stow_table": "table.post_table",
    "stow_value_precede_chain": "precedence.post_value_precede_chain",
    "stow_seq_precede_chain": "precedence.post_seq_precede_chain",
    "stow_lex_less": "ordering.post_lex_less",
    "stow_lex_lesseq": "ordering.post_lex_lesseq",
    "stow_increasing": "ordering.post_increasing",
    "stow_inverse": "inverse.post_inverse",
    "stow_circuit": "circuit.post_circuit",
    "stow_subcircuit": "circuit.post_subcircuit",
    "stow_cumulative": "cumulative.post_cumulative",
    "stow_disjunctive": "disjunctive.post_disjunctive",
    "stow_disjunctive_strict": "disjunctive.post_disjunctive_strict",
    "stow_all_different_except": "all_different_except.post_all_different_except",
    "stow_diffn": "boxes.post_diffn",
    "stow_diffn_nonstrict": "boxes.post_diffn_nonstrict",
    "stow_connected": "reachability.post_connected",
    "stow_dreachable": "reachability.post_reachable",
}

_POSTERS = _REIFIABLE | _CONNECTIVES | _PLAIN
_ELEMENTS = {name for name in _PLAIN if name.endswith("_element")}
_ITSELF, _ASSERTED, _REIFIED, _IMPLIED = range(4)


class _Recipe(NamedTuple):
    poster: Callable[..., None]
    form: int
    scalars: tuple[int, ...]  # The positions of the arguments that are variables.
    arrays: tuple[int, ...]  # And of those that are lists of variables.


@cache
def _load(path: str) -> Any:
    module, _, function = path.rpartition(".")
    return getattr(import_module("fzn_solver.propagators." + module), function)


@cache
def _recipe(name: str) -> _Recipe:
    base = name.removesuffix("_reif").removesuffix("_imp")
    if name not in SIGNATURES or base not in _POSTERS:
        raise StowError(f"the constraint {name} is not supported")
    if name.endswith("_imp"):
        form = _IMPLIED
    elif name.endswith("_reif") or name in _CONNECTIVES:
        form = _REIFIED
    else:
        form = _ASSERTED if name in _REIFIABLE else _ITSELF
    shape = SIGNATURES[name]
    return _Recipe(
        _load(_POSTERS[base]),
        form,
        tuple(place for place, letter in enumerate(shape) if letter in "vb"),
        tuple(place for place, letter in enumerate(shape) if letter in "VB"),
    )


def post_model(builder: Builder, model: Model) -> None:
    """Posts the holes and the constraints of the model whose bounds the builder was given."""
    if model.ranges:
        post_domain = _load("membership.post_domain")
        for variable, ranges in model.ranges.items():
            post_domain(builder, 4 * variable, ranges)
    true, false = builder.true, builder.true ^ 1
    disequalities = []
    for name, given in model.constraints:
        poster, form, scalars, arrays = _recipe(name)
        arguments = list(given)
        for place in scalars:
            arguments[place] *= 4
        for place in arrays:
            arguments[place] = [4 * variable for variable in arguments[place]]
        if form == _ITSELF:
            poster(builder, *arguments)
        elif form == _REIFIED:
            poster(builder, *arguments, arguments[-1] ^ 1)
        elif form == _IMPLIED:
            poster(builder, *arguments, false)
        elif name == "int_lin_ne":
            disequalities.append(arguments)
        elif name == "int_ne":
            disequalities.append([(1, -1), arguments, 0])
        else:
            poster(builder, *arguments, true, false)
    if disequalities:
        _load("comparisons.post_disequalities")(builder, disequalities)
    _post_grids(builder, model)


def _post_grids(builder: Builder, model: Model) -> None:
    """Strengthens the equations that give an element its index."""
    indices = {given[0] for name, given in model.constraints if name in _ELEMENTS}
    for name, given in model.constraints if indices else ():
        if name == "int_lin_eq" and len(given[1]) == 3:
            for index in indices.intersection(given[1]):
                handles = [4 * variable for variable in given[1]]
                _load("grid.add_grid")(builder, given[0], handles, given[2], 4 * index)
