"""Branches as a sequence of `int_search` annotations says. Ties go to the first variable."""

from fzn_solver.engine.clauses import END, FACTS
from fzn_solver.engine.domains import contains, domain_size, is_fixed, lower, next_value, upper
from fzn_solver.engine.state import CLAUSE, EQUAL, SCOPE_END, SCOPE_START, Engine
from fzn_solver.engine.trail import store
from fzn_solver.model.problem import VARIABLE_CHOICES
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import INFINITY, saturating_add
from fzn_solver.native.types import Ints
from fzn_solver.search.state import PHASE_END, PHASE_WORDS, VALUE_CHOICE, VARIABLE_CHOICE, Search
from fzn_solver.search.values import choose_value, is_unbounded

_INPUT_ORDER = VARIABLE_CHOICES.index("input_order")
_FIRST_FAIL = VARIABLE_CHOICES.index("first_fail")
_ANTI_FIRST_FAIL = VARIABLE_CHOICES.index("anti_first_fail")
_SMALLEST = VARIABLE_CHOICES.index("smallest")
_LARGEST = VARIABLE_CHOICES.index("largest")
_OCCURRENCE = VARIABLE_CHOICES.index("occurrence")
_MOST_CONSTRAINED = VARIABLE_CHOICES.index("most_constrained")
_MAX_REGRET = VARIABLE_CHOICES.index("max_regret")
_PHASE, _PLACE = range(2)


@inline
def _score(engine: Engine, search: Search, x: int, choice: int) -> int:
    """The least score wins."""
    if choice == _FIRST_FAIL:
        return domain_size(engine, x)
    if choice == _SMALLEST:
        return lower(engine, x)
    if choice == _LARGEST:
        return -upper(engine, x)
    if choice == _ANTI_FIRST_FAIL:
        return -domain_size(engine, x)
    if choice == _OCCURRENCE:
        return -search.degrees[x >> 2]
    if choice == _MAX_REGRET:
        return saturating_add(lower(engine, x), -next_value(engine, x, lower(engine, x)))
    size = min(domain_size(engine, x), 1 << 30)
    if choice == _MOST_CONSTRAINED:
        return (size << 31) - search.degrees[x >> 2]
    return (size << 32) // search.weights[x >> 2]


@compiled
def _choose_variable(engine: Engine, search: Search, variables: Ints, choice: int) -> int:
    best = variables[0]
    least = INFINITY
    engine.work += 4 * len(variables)
    for x in variables:
        if not is_fixed(engine, x):
            score = _score(engine, search, x, choice)
            if score < least:
                best, least = x, score
                if choice == _FIRST_FAIL and score == 2:
                    break
    return best


@compiled
def choose_in_phases(engine: Engine, search: Search) -> bool:
    """Fills in the decision, unless all variables of all phases are fixed."""
    place = search.cursor[_PLACE]
    while place < len(search.order) and is_fixed(engine, search.order[place]):
        place += 1
    if place != search.cursor[_PLACE]:
        store(engine, search.cursor, _PLACE, place)
    if place == len(search.order):
        return False
    while search.phases[search.cursor[_PHASE] + PHASE_END] <= place:
        store(engine, search.cursor, _PHASE, search.cursor[_PHASE] + PHASE_WORDS)
    phase = search.phases[search.cursor[_PHASE] :]
    x = search.order[place]
    if phase[VARIABLE_CHOICE] != _INPUT_ORDER:
        candidates = search.order[place : phase[PHASE_END]]
        x = _choose_variable(engine, search, candidates, phase[VARIABLE_CHOICE])
    if (
        search.is_guided
        and not is_unbounded(engine, x)
        and contains(engine, x, search.guide[x >> 2])
    ):
        head, value = x + EQUAL, search.guide[x >> 2]
    else:
        head, value = choose_value(engine, search, x, phase[VALUE_CHOICE])
    search.decision[0] = head
    search.decision[1] = value
    return True


@compiled
def count_failure(engine: Engine, search: Search) -> None:
    """Weighs the variables of the constraint that failed (Boussemart et al. 2004)."""
    if engine.conflict_cause >= 0:
        record = engine.propagators[engine.conflict_cause :]
        for x in engine.scopes[record[SCOPE_START] : record[SCOPE_END]]:
            search.weights[x >> 2] += 1
    elif engine.conflict_cause == CLAUSE:
        words = engine.clauses[engine.conflict_detail :]
        for offset in range(FACTS, words[END], 2):
            search.weights[words[offset] >> 2] += 1
