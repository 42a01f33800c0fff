"""The nodes of the global constraints. Most become one node for each value, pair or place.

Each of those has a weight of its own. One that is too large raises `Unsuited` before it adds any.
"""

from functools import partial
from itertools import combinations, pairwise

from fzn_solver.jump.builtins import BUILTINS, Numbers, Writer, add_element, add_extreme
from fzn_solver.jump.draft import NODE_TERMS, Draft, truth_of, value_of
from fzn_solver.jump.state import CUMULATIVE, FAR, LIMIT, LINEAR, OVERLAP, TABLE
from fzn_solver.model.problem import Ranges
from fzn_solver.model.relations import is_member


def _values(draft: Draft, variables: Numbers) -> range:
    low = min((draft.lower[each] for each in variables), default=0)
    return range(low, max((draft.upper[each] for each in variables), default=-1) + 1)


def _reserved_values(draft: Draft, variables: Numbers) -> range:
    values = _values(draft, variables)
    draft.reserve(len(values) * (len(variables) + NODE_TERMS))
    return values


def _bin_packing(draft: Draft, capacity: int, bins: Numbers, weights: Numbers) -> None:
    if capacity < 0 and bins:
        draft.add_sum(draft.holds, (), (), 1, 1)
    for number in _reserved_values(draft, bins):
        draft.add_tally(draft.holds, bins, number, weights, (-FAR, capacity))


def _number_bins(draft: Draft, bins: Numbers, first: int, count: int) -> None:
    draft.reserve(count * len(bins))
    for variable in bins:
        draft.confine(variable, first, first + count - 1)


def _capacities(draft: Draft, limits: Numbers, bins: Numbers, weights: Numbers, first: int) -> None:
    _number_bins(draft, bins, first, len(limits))
    for number, limit in enumerate(limits, first):
        draft.add_tally(draft.holds, bins, number, weights, (-FAR, limit))


def _loads(draft: Draft, loads: Numbers, bins: Numbers, weights: Numbers, first: int) -> None:
    _number_bins(draft, bins, first, len(loads))
    for number, load in enumerate(loads, first):
        draft.add_tally(value_of(load), bins, number, weights)


def _counted_packing(
    draft: Draft, loads: Numbers, bins: Numbers, weights: Numbers, first: int, count: int
) -> None:
    _loads(draft, loads, bins, weights, first)
    keys = [0] * len(loads) + [FAR]
    draft.add(LINEAR, draft.holds, [*loads, count], within=(len(loads), FAR), keys=keys)


def _packing_cardinality(
    draft: Draft, loads: Numbers, counts: Numbers, bins: Numbers, weights: Numbers, first: int
) -> None:
    _loads(draft, loads, bins, weights, first)
    _loads(draft, counts, bins, [1] * len(bins), first)


def _all_different(draft: Draft, variables: Numbers, excepted: Ranges = ()) -> None:
    if any(variables in (each.originals, each.given_inverses) for each in draft.circuits):
        return
    if not excepted and len(_values(draft, variables)) > 5 * len(variables):
        draft.reserve(len(variables) ** 2 * NODE_TERMS // 2)
        for pair in combinations(variables, 2):
            BUILTINS["int_ne"](draft, *pair)
        return
    for value in _reserved_values(draft, variables):
        if not is_member(value, excepted):
            draft.add_tally(draft.holds, variables, value, within=(-FAR, 1))


def _cardinality(draft: Draft, variables: Numbers, cover: Numbers, counts: Numbers) -> None:
    draft.reserve(len(variables) * len(cover))
    for value, count in zip(cover, counts, strict=True):
        draft.add_tally(value_of(count), variables, value)


def _count(draft: Draft, variables: Numbers, value: int, count: int) -> None:
    if draft.is_fixed(value):
        return _cardinality(draft, variables, [draft.lower[value]], [count])
    matches = [draft.add_variable(0, 1) for _ in variables]
    for variable, match in zip(variables, matches, strict=True):
        BUILTINS["int_eq_reif"](draft, variable, value, match)
    return draft.add(LINEAR, value_of(count), matches)


def _nvalue(draft: Draft, count: int, variables: Numbers) -> None:
    used = {value: draft.add_variable(0, 1) for value in _reserved_values(draft, variables)}
    for value, is_used in used.items():
        draft.add_tally(truth_of(is_used), variables, value, within=(1, FAR))
    draft.add(LINEAR, value_of(count), list(used.values()))


def _table(draft: Draft, variables: Numbers, rows: Numbers) -> None:
    if variables:
        draft.add(TABLE, draft.holds, variables, draft.pooled(rows))


def _seq_precede_chain(draft: Draft, variables: Numbers) -> None:
    highest = draft.constant(0)
    for variable in variables:
        draft.add_sum(draft.holds, (1, -1), (variable, highest), -FAR, 1)
        earlier, highest = highest, draft.add_variable(0, LIMIT)
        draft.upper[highest] = max(draft.upper[earlier], draft.upper[variable])
        add_extreme(draft, highest, (earlier, variable))


def _value_precede_chain(draft: Draft, chain: Numbers, variables: Numbers) -> None:
    draft.reserve(len(variables) * (len(chain) + 3 * NODE_TERMS))
    if len(set(chain)) < len(chain):
        for earlier, later in pairwise(chain):
            if earlier == later:
                draft.add_tally(draft.holds, variables, later)
            else:
                _value_precede_chain(draft, (earlier, later), variables)
        return
    keys = [min(max(value, -2 * LIMIT), 2 * LIMIT) for value in chain]
    ranks = [draft.add_variable(0, len(chain)) for _ in variables]
    for variable, rank in zip(variables, ranks, strict=True):
        terms = [variable] * len(chain)
        draft.add(LINEAR, value_of(rank), terms, 0, range(1, len(chain) + 1), keys=keys)
    _seq_precede_chain(draft, ranks)


def _lex(draft: Draft, left: Numbers, right: Numbers, *, is_strict: bool) -> None:
    """Each place is in order if it is less, or equal with the rest in order."""
    rest = draft.constant(int(len(left) + is_strict <= len(right)))
    for pair in reversed(list(zip(left, right, strict=False))):
        later, rest = rest, draft.add_variable(0, 1)
        draft.add_sum(truth_of(rest), (1, -1, -1), (*pair, later), -FAR, -1)
    draft.add_sum(draft.holds, [1], [rest], 1, FAR)


def _increasing(draft: Draft, variables: Numbers) -> None:
    for pair in pairwise(variables):
        BUILTINS["int_le"](draft, *pair)


def _inverse(draft: Draft, forward: Numbers, backward: Numbers, first: int, other: int) -> None:
    draft.reserve(2 * len(forward) * len(backward))
    for place, image in enumerate(forward, first):
        add_element(draft, image, backward, draft.constant(place), other)
    for place, image in enumerate(backward, other):
        add_element(draft, image, forward, draft.constant(place), first)


def _cumulative(
    draft: Draft, starts: Numbers, durations: Numbers, demands: Numbers, capacity: int
) -> None:
    draft.reserve(8 * len(starts))  # This also leaves room for a task's number in an event.
    if starts:
        for variable in [*durations, *demands, capacity]:
            draft.confine(variable, 0, LIMIT)
        terms = [each for task in zip(starts, durations, demands, strict=True) for each in task]
        draft.add(CUMULATIVE, draft.holds, [*terms, capacity])


def _diffn(draft: Draft, starts: Numbers, sizes: Numbers, dimensions: int, is_strict: bool) -> None:
    draft.reserve((len(starts) // dimensions) ** 2 * (4 * dimensions + NODE_TERMS) // 2)
    for one, other in combinations(range(0, len(starts), dimensions), 2):
        places = [box + axis for axis in range(dimensions) for box in (one, other)]
        terms = [each for place in places for each in (starts[place], sizes[place])]
        draft.add(OVERLAP, draft.holds, terms, not is_strict)


def _disjunctive(draft: Draft, starts: Numbers, durations: Numbers, is_strict: bool) -> None:
    _diffn(draft, starts, durations, 1, is_strict)
    for duration in durations:
        draft.confine(duration, 0, LIMIT)


GLOBALS: dict[str, Writer] = {
    "stow_bin_packing": _bin_packing,
    "stow_bin_packing_capa": _capacities,
    "stow_bin_packing_load": _loads,
    "stow_counted_packing": _counted_packing,
    "stow_packing_cardinality": _packing_cardinality,
    "stow_all_different": _all_different,
    "stow_all_different_except": _all_different,
    "stow_global_cardinality": _cardinality,
    "stow_count": _count,
    "stow_nvalue": _nvalue,
    "stow_table": _table,
    "stow_value_precede_chain": _value_precede_chain,
    "stow_seq_precede_chain": _seq_precede_chain,
    "stow_lex_less": partial(_lex, is_strict=True),
    "stow_lex_lesseq": partial(_lex, is_strict=False),
    "stow_increasing": _increasing,
    "stow_inverse": _inverse,
    "stow_cumulative": _cumulative,
    "stow_disjunctive": partial(_disjunctive, is_strict=False),
    "stow_disjunctive_strict": partial(_disjunctive, is_strict=True),
    "stow_diffn": partial(_diffn, is_strict=True),
    "stow_diffn_nonstrict": partial(_diffn, is_strict=False),
}
