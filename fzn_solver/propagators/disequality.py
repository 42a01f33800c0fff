"""condition -> sum(coefficient * x) != total, and x != y + offset in bulk. Domain consistent.

All the plain disequalities of one variable share a propagator, so fixing it costs one run.
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import make_true, remove, retire
from fzn_solver.engine.domains import is_false, is_fixed, is_true, lower
from fzn_solver.engine.history import because_true
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import entry
from fzn_solver.native.intrinsics import quotient
from fzn_solver.native.types import Ints
from fzn_solver.propagators.views import because_fixed, plain_value, view_remove

# Terms are (coefficient, x) pairs. A change's detail is the offset of its term, or _CONDITION.
_CONDITION, _TOTAL, _TERMS = range(3)


@entry
def filter_unequal_sum(engine: Engine, data: Ints) -> bool:
    if is_false(engine, data[_CONDITION]):
        return retire(engine)
    rest = data[_TOTAL]
    open_term = 0
    for term in range(_TERMS, len(data), 2):
        if is_fixed(engine, data[term + 1]):
            rest -= data[term] * lower(engine, data[term + 1])
        elif open_term:
            return True
        else:
            open_term = term
    if not open_term:
        return rest != 0 or make_true(engine, data[_CONDITION] ^ 1, _CONDITION)
    value = quotient(rest, data[open_term])
    if value * data[open_term] != rest or not is_true(engine, data[_CONDITION]):
        return True
    return view_remove(engine, data[open_term + 1], value, open_term) and retire(engine)


@entry
def explain_unequal_sum(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    if detail != _CONDITION:
        because_true(engine, data[_CONDITION])
    for term in range(_TERMS, len(data), 2):
        if term != detail:
            because_fixed(engine, data[term + 1])


@entry
def filter_neighbours(engine: Engine, data: Ints) -> bool:
    if not is_fixed(engine, data[0]):
        return True
    value = lower(engine, data[0])
    for offset in range(1, len(data), 2):
        y = data[offset]
        if not remove(engine, y & ~1, plain_value(y, value + data[offset + 1]), 0):
            return False
    return True


@entry
def explain_neighbours(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    because_fixed(engine, data[0])


UNEQUAL_SUM = Propagator(filter_unequal_sum, explain_unequal_sum)
NEIGHBOURS = Propagator(filter_neighbours, explain_neighbours)


def add_unequal_sum(builder: Builder, terms: list[int], total: int, condition: int) -> None:
    """Takes the same terms as `linear.add_at_most`."""
    builder.add(UNEQUAL_SUM, (condition, total, *terms), (condition,), on_fixed=terms[1::2])


def add_neighbours(builder: Builder, x: int, neighbours: list[int]) -> None:
    """y != x + offset, for each (y, offset) pair. It prunes y only."""
    others = list(dict.fromkeys(neighbours[::2]))
    builder.add(NEIGHBOURS, (x, *neighbours), on_fixed=(x,), also_reads=others)
