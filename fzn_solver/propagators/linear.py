"""condition -> sum(coefficient * x) <= bound, where the sum cannot overflow.

Bounds consistent. Explanations spend their slack on weaker facts (Feydy and Stuckey 2009).
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import make_true, retire, set_upper
from fzn_solver.engine.domains import is_false, is_true, lower, upper
from fzn_solver.engine.history import because, because_true, past_lower, root_lower
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import entry
from fzn_solver.native.intrinsics import quotient
from fzn_solver.native.types import Ints

# Terms are (coefficient, x) pairs. A change's detail is the offset of its term, or _CONDITION.
_CONDITION, _BOUND, _TERMS = range(3)


@entry
def filter_at_most(engine: Engine, data: Ints) -> bool:
    condition = data[_CONDITION]
    if is_false(engine, condition):
        return retire(engine)
    slack = data[_BOUND]
    widest = 0
    for term in range(_TERMS, len(data), 2):
        x = data[term + 1]
        slack -= data[term] * lower(engine, x)
        widest = max(widest, data[term] * (upper(engine, x) - lower(engine, x)))
    if slack < 0:
        return make_true(engine, condition ^ 1, _CONDITION)
    if widest <= slack or not is_true(engine, condition):
        return True
    for term in range(_TERMS, len(data), 2):
        x = data[term + 1]
        if data[term] * (upper(engine, x) - lower(engine, x)) > slack:
            room = slack if data[term] == 1 else quotient(slack, data[term])
            if not set_upper(engine, x, lower(engine, x) + room, term):
                return False
    return True


@entry
def explain_at_most(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    excess = -data[_BOUND] - 1
    if detail != _CONDITION:
        because_true(engine, data[_CONDITION])
        excess += data[detail] * (1 - value)
    for term in range(_TERMS, len(data), 2):
        if term != detail:
            excess += data[term] * past_lower(engine, data[term + 1])
    for term in range(_TERMS, len(data), 2):
        x = data[term + 1]
        gain = past_lower(engine, x) - root_lower(engine, x)
        if term != detail and gain > 0:
            spared = min(gain, quotient(excess, data[term])) if excess >= data[term] else 0
            excess -= spared * data[term]
            if spared < gain:
                because(engine, x, root_lower(engine, x) + gain - spared)


AT_MOST = Propagator(filter_at_most, explain_at_most)


def add_at_most(builder: Builder, terms: list[int], bound: int, condition: int) -> None:
    """Takes positive coefficients of distinct variables, with |bound| + sum(|term|) < 2^61."""
    builder.add(AT_MOST, [condition, bound, *terms], on_lower=[condition, *terms[1::2]])
