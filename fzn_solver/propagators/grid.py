"""index = stride * row + column + offset, which is how MiniZinc indexes a matrix.

The linear constraint alone would hide every hole from the element that reads the index. This
runs beside it and makes all three domain consistent, for a stride of up to 64.
"""

from collections.abc import Sequence

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import remove
from fzn_solver.engine.domains import contains, lower, upper
from fzn_solver.engine.history import because, past_contains, past_lower, past_upper
from fzn_solver.engine.state import DIFFERENT, MEDIUM, Engine
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import lowest_bit
from fzn_solver.native.types import Ints
from fzn_solver.propagators.facts import magnitude
from fzn_solver.propagators.views import clipped_bits

# A change's detail is the place of its variable here.
_INDEX, _ROW, _COLUMN, _STRIDE, _OFFSET, _FIRST_COLUMN = range(6)
_LARGEST = 1 << 30


@compiled
def _remove_bits(engine: Engine, data: Ints, place: int, first: int, bits: int) -> bool:
    while bits:
        if not remove(engine, data[place], first + lowest_bit(bits), place):
            return False
        bits ^= 1 << lowest_bit(bits)
    return True


@entry
def filter_grid(engine: Engine, data: Ints) -> bool:
    index, row, stride, first = data[_INDEX], data[_ROW], data[_STRIDE], data[_FIRST_COLUMN]
    columns = clipped_bits(engine, data[_COLUMN], first, stride)
    supported = 0
    for value in range(lower(engine, row), upper(engine, row) + 1):
        start = stride * value + first + data[_OFFSET]
        cells = clipped_bits(engine, index, start, stride)
        kept = cells & columns if contains(engine, row, value) else 0
        supported |= kept
        engine.work += 10
        if not _remove_bits(engine, data, _INDEX, start, cells ^ kept):
            return False
        if not kept and not remove(engine, row, value, _ROW):
            return False
    return _remove_bits(engine, data, _COLUMN, first, columns & ~supported)


@entry
def explain_grid(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    stride, offset = data[_STRIDE], data[_OFFSET]
    if detail == _INDEX:
        row = (value - offset - data[_FIRST_COLUMN]) // stride
        if past_contains(engine, data[_ROW], row):
            because(engine, data[_COLUMN] + DIFFERENT, value - offset - stride * row)
        else:
            because(engine, data[_ROW] + DIFFERENT, row)
        return
    other = data[_ROW + _COLUMN - detail]
    start, step = (stride * value, 1) if detail == _ROW else (value, stride)
    low, high = past_lower(engine, other), past_upper(engine, other)
    because(engine, other, low)
    because(engine, other ^ 1, -high)
    for crossing in range(low, high + 1):
        if past_contains(engine, other, crossing):
            because(engine, data[_INDEX] + DIFFERENT, start + step * crossing + offset)
        else:
            because(engine, other + DIFFERENT, crossing)


GRID = Propagator(filter_grid, explain_grid, priority=MEDIUM)


def add_grid(
    builder: Builder, coefficients: Sequence[int], variables: Sequence[int], total: int, index: int
) -> None:
    """Takes an equation of three variables, and does nothing unless it defines a matrix index."""
    sign = coefficients[variables.index(index)]
    terms = sorted(
        (-sign * c, x) for c, x in zip(coefficients, variables, strict=True) if x != index
    )
    if abs(sign) != 1 or len(set(variables)) < 3:
        return
    (unit, column), (stride, row) = terms
    first = builder.lower(column)
    is_small = max(abs(total), *(magnitude(builder, x) for x in variables)) < _LARGEST
    if is_small and unit == 1 and builder.upper(column) - first < stride <= 64:
        scope = index, row, column
        builder.add(GRID, (*scope, stride, sign * total, first), on_domain=scope)
