"""condition -> sum(coefficient * x) <= bound, where the sum cannot overflow.

Bounds consistent. Explanations spend their slack on weaker facts (Feydy and Stuckey 2009).
A pair with unit coefficients has its own filter, and a long sum keeps its slack between runs.
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import make_true, retire, set_upper
from fzn_solver.engine.domains import is_false, is_fixed, is_true, lower, upper
from fzn_solver.engine.history import because, because_true, follows, past_lower, root_lower
from fzn_solver.engine.state import NO_RULE, Engine
from fzn_solver.engine.trail import change_at, store
from fzn_solver.native.functions import entry, inline
from fzn_solver.native.intrinsics import quotient
from fzn_solver.native.types import Ints

# Terms are (coefficient, x) pairs. A change's detail is the offset of its term, or CONDITION.
CONDITION, BOUND, TERMS = range(3)

# A long sum: this state, then the layout above, then each term's span at the root, in pairs too.
# Terms come widest first. All before _FIRST_OPEN are fixed, and it is zero until the first run.
_SLACK, _FIRST_OPEN, _TRIGGER, _END, _SUM = range(5)
_LONGEST_SHORT_SUM = 12


@inline
def _cap_term(engine: Engine, data: Ints, term: int, slack: int) -> bool:
    x = data[term + 1]
    if data[term] * (upper(engine, x) - lower(engine, x)) <= slack:
        return True
    room = slack if data[term] == 1 else quotient(slack, data[term])
    return set_upper(engine, x, lower(engine, x) + room, term)


@entry
def filter_at_most(engine: Engine, data: Ints) -> bool:
    condition = data[CONDITION]
    if is_false(engine, condition):
        return retire(engine)
    slack = data[BOUND]
    widest = 0
    term = TERMS
    while term < len(data):
        x = data[term + 1]
        slack -= data[term] * lower(engine, x)
        widest = max(widest, data[term] * (upper(engine, x) - lower(engine, x)))
        term += 2
    if slack < 0:
        return make_true(engine, condition ^ 1, CONDITION)
    if widest <= slack or not is_true(engine, condition):
        return True
    for term in range(TERMS, len(data), 2):
        if not _cap_term(engine, data, term, slack):
            return False
    return True


@entry
def explain_at_most(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    excess = -data[BOUND] - 1
    if detail != CONDITION:
        because_true(engine, data[CONDITION])
        excess += data[detail] * (1 - value)
    for term in range(TERMS, len(data), 2):
        if term != detail:
            excess += data[term] * past_lower(engine, data[term + 1])
    # The narrow terms of a long sum come last, and the excess can spare more of those.
    for term in range(len(data) - 2, TERMS - 2, -2):
        x = data[term + 1]
        gain = past_lower(engine, x) - root_lower(engine, x)
        if term != detail and gain > 0:
            spared = min(gain, quotient(excess, data[term])) if excess >= data[term] else 0
            excess -= spared * data[term]
            if spared < gain:
                because(engine, x, root_lower(engine, x) + gain - spared)


@entry
def trace_at_most(engine: Engine, data: Ints, head: int, detail: int) -> int:
    if detail == CONDITION:
        return NO_RULE
    because_true(engine, data[CONDITION])
    for term in range(TERMS, len(data), 2):
        if term != detail:
            follows(engine, data[term + 1], data[term])
    return data[detail]


@entry
def filter_pair(engine: Engine, data: Ints) -> bool:
    condition, bound, x, y = data[CONDITION], data[BOUND], data[TERMS + 1], data[TERMS + 3]
    if is_true(engine, condition):
        return set_upper(engine, x, bound - lower(engine, y), TERMS) and set_upper(
            engine, y, bound - lower(engine, x), TERMS + 2
        )
    if lower(engine, x) + lower(engine, y) > bound:
        return make_true(engine, condition ^ 1, CONDITION) and retire(engine)
    if is_false(engine, condition) or upper(engine, x) + upper(engine, y) <= bound:
        return retire(engine)
    return True


@entry
def notice_long_sum(engine: Engine, data: Ints, tag: int, position: int) -> bool:
    if tag == 0:
        return True
    _, value, previous = change_at(engine, position)
    slack = data[_SLACK] - data[_SUM + 2 * tag] * (value - previous)
    store(engine, data, _SLACK, slack)
    return slack < data[_TRIGGER]


@entry
def filter_long_sum(engine: Engine, data: Ints) -> bool:
    row = data[_SUM : data[_END]]
    spans = data[data[_END] - TERMS :]
    if data[_FIRST_OPEN] == 0:
        data[_FIRST_OPEN] = TERMS
        data[_SLACK] = row[BOUND]
        for term in range(TERMS, len(row), 2):
            data[_SLACK] -= row[term] * lower(engine, row[term + 1])
    slack = data[_SLACK]
    if slack < 0:
        return make_true(engine, row[CONDITION] ^ 1, CONDITION) and retire(engine)
    if not is_true(engine, row[CONDITION]):
        return True
    first_open = term = data[_FIRST_OPEN]
    trigger = 0
    while term < len(row) and spans[term] > slack:
        x = row[term + 1]
        if not _cap_term(engine, row, term, slack):
            return False
        trigger = max(trigger, row[term] * (upper(engine, x) - lower(engine, x)))
        if term == first_open and is_fixed(engine, x):
            first_open += 2
        term += 2
    engine.work += term - data[_FIRST_OPEN]
    if term < len(row):
        trigger = max(trigger, spans[term])
    if first_open != data[_FIRST_OPEN]:
        store(engine, data, _FIRST_OPEN, first_open)
    if trigger != data[_TRIGGER]:
        store(engine, data, _TRIGGER, trigger)
    return True


@entry
def explain_long_sum(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    explain_at_most(engine, data[_SUM : data[_END]], head, value, detail)


@entry
def trace_long_sum(engine: Engine, data: Ints, head: int, detail: int) -> int:
    return trace_at_most(engine, data[_SUM : data[_END]], head, detail)


AT_MOST = Propagator(filter_at_most, explain_at_most, trace=trace_at_most)
PAIR = Propagator(filter_pair, explain_at_most, trace=trace_at_most)
LONG_SUM = Propagator(filter_long_sum, explain_long_sum, notice_long_sum, trace=trace_long_sum)


def add_pair(builder: Builder, x: int, y: int, bound: int, condition: int) -> None:
    """condition -> x + y <= bound."""
    builder.add(PAIR, (condition, bound, 1, x, 1, y), (condition, x, y))


def add_at_most(builder: Builder, terms: list[int], bound: int, condition: int) -> None:
    """Takes positive coefficients of distinct variables, with |bound| + sum(|term|) < 2^61."""
    if len(terms) == 4 and terms[0] == terms[2] == 1:
        add_pair(builder, terms[1], terms[3], bound, condition)
    elif len(terms) <= 2 * _LONGEST_SHORT_SUM:
        builder.add(AT_MOST, (condition, bound, *terms), (condition, *terms[1::2]))
    else:
        _add_long_sum(builder, terms, bound, condition)


def _add_long_sum(builder: Builder, terms: list[int], bound: int, condition: int) -> None:
    lowers, uppers = builder.bounds
    coefficients, variables = terms[::2], terms[1::2]
    spans = [
        coefficient * (uppers[x >> 2] - lowers[x >> 2])
        for coefficient, x in zip(coefficients, variables, strict=True)
    ]
    order = sorted(range(len(spans)), key=spans.__getitem__, reverse=True)
    ordered, padded_spans = [0] * len(terms), [0] * len(terms)
    ordered[::2] = map(coefficients.__getitem__, order)
    ordered[1::2] = map(variables.__getitem__, order)
    padded_spans[::2] = map(spans.__getitem__, order)
    data = [0, 0, 0, _SUM + TERMS + len(terms), condition, bound, *ordered, *padded_spans]
    builder.add(LONG_SUM, data, [condition, *ordered[1::2]])
