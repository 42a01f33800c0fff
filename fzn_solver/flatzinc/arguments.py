"""What a constraint's arguments must satisfy beyond their shapes.

Compiled code trusts these rules, so they are what keeps a file from sending it out of bounds.
"""

from collections.abc import Callable, Sequence
from typing import Any

from fzn_solver.flatzinc.limits import LARGEST_INTEGER
from fzn_solver.flatzinc.syntax import ItemError
from fzn_solver.model.signatures import SIGNATURES

Rule = Callable[[Sequence[Any]], None]

# Only presolve makes these, and their propagators rely on what it has proved.
_INTERNAL = ("stow_counted_packing", "stow_packing_cardinality")
READABLE = {name: shapes for name, shapes in SIGNATURES.items() if name not in _INTERNAL}

_INEXACT = ["sqrt", "exp", "ln", "log2", "log10"] + [
    f"{inverse}{name}{hyperbolic}"
    for name in ("sin", "cos", "tan")
    for inverse in ("", "a")
    for hyperbolic in ("", "h")
]
# No model holds these: `decimals` turns them into integer constraints, or says why it cannot.
FLOAT_SIGNATURES = {
    **{
        f"float_{kind}{relation}{suffix}": shapes + ("b" if suffix else "")
        for kind, shapes in (("", "rr"), ("lin_", "FRf"))
        for relation in ("eq", "ne", "le", "lt")
        for suffix in ("", "_reif", "_imp")
    },
    **{f"float_{name}": "rr" for name in ("abs", *_INEXACT)},
    **{f"float_{name}": "rrr" for name in ("plus", "times", "div", "min", "max", "pow")},
    "int2float": "vr",
    "float_in": "rff",
    "float_in_reif": "rffb",
    "array_float_element": "vFr",
    "array_var_float_element": "vRr",
    "array_float_maximum": "rR",
    "array_float_minimum": "rR",
}


def _same_length(first: int, second: int) -> Rule:
    def check(arguments: Sequence[Any]) -> None:
        if len(arguments[first]) != len(arguments[second]):
            raise ItemError(
                f"arguments {first + 1} and {second + 1} must have the same length, "
                f"not {len(arguments[first])} and {len(arguments[second])}"
            )

    return check


def _numbered_from(array: int, first: int) -> Rule:
    def check(arguments: Sequence[Any]) -> None:
        if arguments[first] + len(arguments[array]) - 1 > LARGEST_INTEGER:
            raise ItemError(f"the index set of argument {array + 1} is outside the integer range")

    return check


def _weights_are_not_negative(arguments: Sequence[Any]) -> None:
    if (lightest := min(arguments[2], default=0)) < 0:
        raise ItemError(f"the weight {lightest} is negative")


def _has_elements(arguments: Sequence[Any]) -> None:
    if not arguments[1]:
        raise ItemError("the array is empty")


def _has_whole_rows(arguments: Sequence[Any]) -> None:
    width, size = map(len, arguments)
    if size % width if width else size:
        raise ItemError(f"{size} values do not make rows of {width}")


def _has_whole_boxes(arguments: Sequence[Any]) -> None:
    size, dimensions = len(arguments[0]), arguments[2]
    if dimensions < 1 or size % dimensions:
        raise ItemError(f"{size} values do not make boxes of {dimensions} dimensions")


def _edges_end_at_nodes(arguments: Sequence[Any]) -> None:
    tails, heads, nodes, _, first = arguments[:5]
    for end in (*tails, *heads):
        if not first <= end < first + len(nodes):
            raise ItemError(f"an edge ends at {end}, which is not a node")


_GRAPH = (_same_length(0, 1), _same_length(0, 3), _numbered_from(2, 4), _edges_end_at_nodes)
_PACKING = (_same_length(1, 2), _weights_are_not_negative)

RULES: dict[str, tuple[Rule, ...]] = {
    **{name: (_same_length(0, 1),) for name in (*SIGNATURES, *FLOAT_SIGNATURES) if "_lin_" in name},
    "array_int_maximum": (_has_elements,),
    "array_int_minimum": (_has_elements,),
    "array_float_maximum": (_has_elements,),
    "array_float_minimum": (_has_elements,),
    "stow_bin_packing": _PACKING,
    "stow_bin_packing_capa": (*_PACKING, _numbered_from(0, 3)),
    "stow_bin_packing_load": (*_PACKING, _numbered_from(0, 3)),
    "stow_global_cardinality": (_same_length(1, 2),),
    "stow_table": (_has_whole_rows,),
    "stow_inverse": (_numbered_from(0, 2), _numbered_from(1, 3)),
    "stow_circuit": (_numbered_from(0, 1),),
    "stow_subcircuit": (_numbered_from(0, 1),),
    "stow_cumulative": (_same_length(0, 1), _same_length(0, 2)),
    "stow_disjunctive": (_same_length(0, 1),),
    "stow_disjunctive_strict": (_same_length(0, 1),),
    "stow_diffn": (_same_length(0, 1), _has_whole_boxes),
    "stow_diffn_nonstrict": (_same_length(0, 1), _has_whole_boxes),
    "stow_connected": _GRAPH,
    "stow_dreachable": _GRAPH,
}
