"""if_equal -> x = y + offset, and if_unequal -> x != y + offset.

Domain consistent, except that only the bounds jump the gaps of two domains without a bitset.
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import make_true, retire
from fzn_solver.engine.domains import is_false, is_fixed, is_true, lower
from fzn_solver.engine.history import because_true, follows
from fzn_solver.engine.state import HEAD, NO_RULE, Engine
from fzn_solver.native.functions import entry
from fzn_solver.native.types import Ints
from fzn_solver.propagators.views import (
    NO_VALUE,
    because_disjoint,
    because_fixed,
    because_matched,
    common_value,
    match_bounds,
    match_holes,
    view_remove,
)

# _HAS_NEWS says that the holes may differ. It is safe to leave it set on backtracking.
_IF_EQUAL, _IF_UNEQUAL, _X, _Y, _OFFSET, _HAS_NEWS = range(6)
_MATCHED, _DISJOINT, _IDENTICAL, _X_AVOIDED, _Y_AVOIDED = range(5)


@entry
def notice_equality(engine: Engine, data: Ints, tag: int, position: int) -> bool:
    if tag < _X or engine.trail[position + HEAD] & 2:
        data[_HAS_NEWS] = True
    return True


@entry
def filter_equality(engine: Engine, data: Ints) -> bool:
    x, y, offset = data[_X], data[_Y], data[_OFFSET]
    if is_true(engine, data[_IF_EQUAL]):
        if not match_bounds(engine, x, y, offset, _MATCHED):
            return False
        if data[_HAS_NEWS]:
            data[_HAS_NEWS] = False
            if not match_holes(engine, x, y, offset, _MATCHED):
                return False
    elif is_true(engine, data[_IF_UNEQUAL]):
        if is_fixed(engine, x):
            return view_remove(engine, y, lower(engine, x) - offset, _X_AVOIDED) and retire(engine)
        if is_fixed(engine, y):
            return view_remove(engine, x, lower(engine, y) + offset, _Y_AVOIDED) and retire(engine)
        return True
    elif is_false(engine, data[_IF_EQUAL]) and is_false(engine, data[_IF_UNEQUAL]):
        return retire(engine)
    elif common_value(engine, x, y, offset) == NO_VALUE:
        return make_true(engine, data[_IF_EQUAL] ^ 1, _DISJOINT) and retire(engine)
    if (
        is_fixed(engine, x)
        and is_fixed(engine, y)
        and lower(engine, x) == lower(engine, y) + offset
    ):
        return make_true(engine, data[_IF_UNEQUAL] ^ 1, _IDENTICAL)
    return True


@entry
def explain_equality(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    x, y, offset = data[_X], data[_Y], data[_OFFSET]
    if detail == _MATCHED:
        because_true(engine, data[_IF_EQUAL])
        because_matched(engine, x, y, offset, head, value)
    elif detail == _DISJOINT:
        because_disjoint(engine, x, y, offset)
    elif detail == _IDENTICAL:
        because_fixed(engine, x)
        because_fixed(engine, y)
    else:
        because_true(engine, data[_IF_UNEQUAL])
        because_fixed(engine, x if detail == _X_AVOIDED else y)


@entry
def trace_equality(engine: Engine, data: Ints, head: int, detail: int) -> int:
    if detail != _MATCHED:
        return NO_RULE
    because_true(engine, data[_IF_EQUAL])
    follows(engine, head ^ data[_X] ^ data[_Y], 1)
    return 1


EQUALITY = Propagator(filter_equality, explain_equality, notice_equality, trace=trace_equality)


def add_equality(
    builder: Builder, x: int, y: int, offset: int, if_equal: int, if_unequal: int
) -> None:
    """Takes views of distinct variables, with modest bounds unless the offset is zero."""
    data = (if_equal, if_unequal, x, y, offset, True)
    if if_equal == builder.true ^ 1:
        builder.add(EQUALITY, data, (if_equal, if_unequal), on_fixed=(x, y))
    else:
        builder.add(EQUALITY, data, (if_equal, if_unequal), on_domain=(x, y))
