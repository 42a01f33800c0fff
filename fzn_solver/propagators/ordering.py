"""One array is lexicographically below another; and an array is sorted.

Both are domain consistent on distinct variables (Frisch, Hnich, Kiziltan, Miguel and Walsh 2002).
"""

from itertools import pairwise

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import retire, set_lower
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.history import because, past_lower, past_upper
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints
from fzn_solver.propagators.comparisons import post_sum_at_most

# The pairs are (x, -y). A detail is twice the offset of a pair, plus one if x < y is needed there.
_IS_STRICT, _PAIRS = range(2)


@compiled
def _is_rest_too_high(engine: Engine, data: Ints, start: int) -> bool:
    for pair in range(start, len(data), 2):
        if lower(engine, data[pair]) != -lower(engine, data[pair + 1]):
            return lower(engine, data[pair]) > -lower(engine, data[pair + 1])
    return data[_IS_STRICT] != 0


@entry
def filter_lexicographic(engine: Engine, data: Ints) -> bool:
    for pair in range(_PAIRS, len(data), 2):
        x, y = data[pair], data[pair + 1] ^ 1
        if upper(engine, x) < lower(engine, y):
            return retire(engine)
        is_open = lower(engine, x) < upper(engine, y)
        is_last = pair + 2 == len(data)
        gap = int((is_open or is_last) and _is_rest_too_high(engine, data, pair + 2))
        for side in range(2):
            least = lower(engine, data[pair + side])
            other = data[pair + 1 - side] ^ 1
            if least != -INFINITY and not set_lower(engine, other, least + gap, 2 * pair + gap):
                return False
        if is_open:
            break
    return True


@entry
def explain_lexicographic(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    changed, gap = detail >> 1, detail & 1
    source = data[changed + 1] if head == data[changed] ^ 1 else data[changed]
    because(engine, source, value - gap)
    for pair in range(_PAIRS, len(data) if gap else changed, 2):
        if pair != changed:
            highest = past_upper(engine, data[pair + 1] ^ 1)
            is_above = pair > changed and past_lower(engine, data[pair]) > highest
            because(engine, data[pair], highest + is_above)
            because(engine, data[pair + 1], -highest)
            if is_above:
                break


LEXICOGRAPHIC = Propagator(filter_lexicographic, explain_lexicographic)


def _post_lexicographic(
    builder: Builder, left: list[int], right: list[int], is_strict: bool
) -> None:
    """`is_strict` says whether the two must differ within the length of the shorter."""
    views = [view for x, y in zip(left, right, strict=False) if x != y for view in (x, y ^ 1)]
    if views:
        builder.add(LEXICOGRAPHIC, (is_strict, *views), on_lower=views)
    elif is_strict:
        builder.add_clause()


def post_lex_less(builder: Builder, left: list[int], right: list[int]) -> None:
    _post_lexicographic(builder, left, right, len(left) >= len(right))


def post_lex_lesseq(builder: Builder, left: list[int], right: list[int]) -> None:
    _post_lexicographic(builder, left, right, len(left) > len(right))


def post_increasing(builder: Builder, variables: list[int]) -> None:
    # Two sweeps do here what could take the queue a quadratic number of steps.
    pairs = list(pairwise(variables))
    for x, y in pairs:
        builder.restrict(y, builder.lower(x), INFINITY)
    for x, y in reversed(pairs):
        builder.restrict(x, -INFINITY, builder.upper(y))
    for pair in pairs:
        post_sum_at_most(builder, (1, -1), pair, 0)
