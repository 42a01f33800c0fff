"""result = max(terms), over views, which also gives the minimum and the absolute value.

Bounds consistent. Two terms are watched, so most changes cost the same however many there are.
"""

from collections.abc import Sequence

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import set_lower, set_upper
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.history import because, follows, past_lower
from fzn_solver.engine.state import HEAD, LEAST, Engine
from fzn_solver.engine.trail import store
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints
from fzn_solver.propagators.facts import magnitude

# Offsets of terms: _HIGHEST reaches the result's upper bound, and _RIVAL is another that reaches
# its lower bound, or the same if there is none. _RISEN is a hint at the greatest lower bound.
# No term exceeds _CEILING.
_HIGHEST, _RIVAL, _RISEN, _CEILING, _RESULT, _TERMS = range(6)

# A detail is one of these, plus four times the offset of the term concerned.
_FLOOR_OF_TERM, _BELOW_RESULT, _CEILING_OF_TERMS, _SOLE_TERM = range(4)


@entry
def notice_maximum(engine: Engine, data: Ints, tag: int, position: int) -> bool:
    term = _RESULT + tag
    if term == _RESULT:
        return True
    if engine.trail[position + HEAD] != data[term]:
        return term == data[_HIGHEST] or term == data[_RIVAL]
    if lower(engine, data[term]) > lower(engine, data[data[_RISEN]]):
        data[_RISEN] = term
    return lower(engine, data[term]) > lower(engine, data[_RESULT])


@compiled
def _highest_other(engine: Engine, data: Ints, start: int, skipped: int, enough: int) -> int:
    """Going round from `start`, the first term that reaches `enough`; or else the highest."""
    best = skipped
    term = start
    for _ in range(_TERMS, len(data)):
        engine.work += 2
        if term != skipped:
            if upper(engine, data[term]) >= enough:
                return term
            if best == skipped or upper(engine, data[term]) > upper(engine, data[best]):
                best = term
        term = term + 1 if term + 1 < len(data) else _TERMS
    return best


@entry
def filter_maximum(engine: Engine, data: Ints) -> bool:
    result = data[_RESULT]
    risen = data[_RISEN]
    if not set_lower(engine, result, lower(engine, data[risen]), 4 * risen + _FLOOR_OF_TERM):
        return False
    ceiling = upper(engine, result)
    if ceiling < data[_CEILING]:
        store(engine, data, _CEILING, ceiling)
        engine.work += 2 * len(data)
        for term in range(_TERMS, len(data)):
            if not set_upper(engine, data[term], ceiling, _BELOW_RESULT):
                return False
    highest, rival = data[_HIGHEST], data[_RIVAL]
    if rival != highest:
        if upper(engine, data[highest]) < ceiling:
            highest = _highest_other(engine, data, highest, 0, ceiling)
            store(engine, data, _HIGHEST, highest)
        floor = lower(engine, result)
        if rival == highest or upper(engine, data[rival]) < floor:
            rival = _highest_other(engine, data, rival, highest, floor)
            rival = rival if upper(engine, data[rival]) >= floor else highest
            store(engine, data, _RIVAL, rival)
    if rival == highest and not set_lower(
        engine, data[highest], lower(engine, result), 4 * highest + _SOLE_TERM
    ):
        return False
    return set_upper(engine, result, upper(engine, data[highest]), _CEILING_OF_TERMS)


@entry
def explain_maximum(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    rule, concerned = detail & 3, detail >> 2
    if rule == _FLOOR_OF_TERM:
        because(engine, data[concerned], value)
    elif rule == _BELOW_RESULT:
        because(engine, data[_RESULT] ^ 1, value)
    elif rule == _CEILING_OF_TERMS:
        for x in data[_TERMS:]:
            because(engine, x ^ 1, value)
    else:
        for term in range(_TERMS, len(data)):
            if term != concerned:
                value = max(value, 1 - past_lower(engine, data[term] ^ 1))
        because(engine, data[_RESULT], value)
        for term in range(_TERMS, len(data)):
            if term != concerned:
                because(engine, data[term] ^ 1, 1 - value)


@entry
def trace_maximum(engine: Engine, data: Ints, head: int, detail: int) -> int:
    rule, concerned = detail & 3, detail >> 2
    if rule == _FLOOR_OF_TERM:
        follows(engine, data[concerned], 1)
    elif rule == _BELOW_RESULT:
        follows(engine, data[_RESULT] ^ 1, 1)
    elif rule == _CEILING_OF_TERMS:
        for x in data[_TERMS:]:
            follows(engine, x ^ 1, 1)
        return LEAST
    else:
        floor = -INFINITY
        for term in range(_TERMS, len(data)):
            if term != concerned:
                floor = max(floor, upper(engine, data[term]) + 1)
        for term in range(_TERMS, len(data)):
            if term != concerned:
                because(engine, data[term] ^ 1, 1 - floor)
        because(engine, data[_RESULT], floor)
        follows(engine, data[_RESULT], 1)
    return 1


MAXIMUM = Propagator(filter_maximum, explain_maximum, notice_maximum, trace=trace_maximum)


def post_maximum(builder: Builder, result: int, terms: Sequence[int]) -> None:
    if not terms:
        builder.add_clause()
        return
    terms = list(dict.fromkeys(terms))
    risen = _TERMS + terms.index(max(terms, key=builder.lower))
    last = _TERMS + len(terms) - 1
    data = (last, _TERMS, risen, INFINITY, result, *terms)
    builder.add(MAXIMUM, data, on_bounds=(result, *terms))


def post_minimum(builder: Builder, result: int, terms: Sequence[int]) -> None:
    post_maximum(builder, result ^ 1, [x ^ 1 for x in terms])


def post_int_max(builder: Builder, x: int, y: int, result: int) -> None:
    post_maximum(builder, result, (x, y))


def post_int_min(builder: Builder, x: int, y: int, result: int) -> None:
    post_minimum(builder, result, (x, y))


def post_int_abs(builder: Builder, x: int, result: int) -> None:
    builder.restrict(result, 0, INFINITY)
    post_maximum(builder, result, (x, x ^ 1))


def absolute(builder: Builder, x: int) -> int:
    """A view that equals |x|."""
    if builder.lower(x) >= 0 or builder.upper(x) <= 0:
        return x if builder.lower(x) >= 0 else x ^ 1
    result = builder.variable(0, magnitude(builder, x))
    post_int_abs(builder, x, result)
    return result
