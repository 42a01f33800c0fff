"""Tries every value of a sum of items, to find the costs and the gaps that follow from it."""

from typing import NamedTuple

import numpy as np

from fzn_solver.decomposition.reading.analysis import MOST_POINTS, Analysis
from fzn_solver.decomposition.reading.cases import MOST_PROBED_CELLS, Case
from fzn_solver.decomposition.reading.probing import Unreadable, probe
from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.packer.problem import Amounts, Curve, Measure
from fzn_solver.presolve.reading import is_fixed

_MOST_CURVES = 6
_FORBIDDEN = LARGEST << 20


class _Steps(NamedTuple):
    """The values of one sum, in steps."""

    weights: Amounts
    starts: Ints
    is_possible: np.ndarray
    values: Ints  # By step and term: the least of the term.
    costs: Ints  # By step: the total of the terms that this sum accounts for.

    def spread(self, column: int) -> int:
        return int(np.ptp(self.values[self.is_possible, column])) if self.is_possible.any() else 0

    def curve(self) -> Curve | None:
        """None if it would say nothing."""
        costs = np.where(self.is_possible, self.costs, _FORBIDDEN)
        changes = np.flatnonzero(np.diff(costs, prepend=costs[0] - 1))
        if len(changes) == 1 and not costs[0]:
            return None
        listed = (None if cost == _FORBIDDEN else cost for cost in costs[changes].tolist())
        return Curve(Measure(self.weights), tuple(self.starts[changes].tolist()), tuple(listed))


def _tabulate(case: Case, variable: int, terms: list[tuple[int, int]]) -> _Steps:
    low, high = case.bounds.lower[variable], case.bounds.upper[variable]
    points = min(MOST_POINTS, MOST_PROBED_CELLS // (len(terms) + len(case.bounds.lower)))
    stride = (high - low) // max(points, 1) + 1
    starts = np.arange(low, high + 1, stride)
    heads = np.full_like(starts, 4 * variable)
    facts = np.stack([heads, starts, heads + 1, 1 - stride - starts], axis=1)
    is_possible, lower, upper = probe(case.engine, facts, [x for x, _ in terms])
    factors = ints([factor for _, factor in terms])
    values = np.where(factors > 0, lower, -upper)
    if (np.abs(values[is_possible]) > (LARGEST << 10) // np.abs(factors)).any():
        raise Unreadable
    values *= np.abs(factors)
    return _Steps(case.sums[variable], starts, is_possible, values, zeros(len(starts)))


def _candidates(analysis: Analysis, has_terms: bool) -> list[int]:
    """The sums that are worth trying."""
    case = analysis.case
    forms = filter(None, map(analysis.forms.known, analysis.tangled))
    tangled = {atom for form in forms for atom in form.terms} | case.bounds.ranges.keys()
    sums = [
        x
        for x in case.sums
        if not is_fixed(case.bounds, x) and (has_terms or x in tangled)
        if x not in case.singles or case.bounds.upper[x] > 1
    ]
    return sorted(sums, key=lambda x: -len(case.sums[x]))[:_MOST_CURVES]


def _is_peak_better(
    analysis: Analysis, term: tuple[int, int], steps: _Steps, by_step: Ints
) -> bool:
    """Whether the items that are present say more of the term than their sum does."""
    variable, factor = term
    sign = 1 if factor > 0 else -1
    if (variable, sign) not in analysis.forms.peaks:
        return False
    if analysis.has_two_values(variable) and variable not in analysis.unsettled:
        return True
    least, heights = analysis.case.rise(variable, sign)
    weights = dict(steps.weights)
    rows = np.searchsorted(steps.starts, [weights.get(item, 0) for item in heights], "right") - 1
    alone = abs(factor) * (least + ints(list(heights.values())))
    return bool((alone > by_step[rows.clip(0)]).any())


def take_curves(analysis: Analysis, terms: dict[int, int]) -> list[Curve]:
    """Takes from the terms of a cost those that follow best from a sum."""
    unknown = [term for term in terms.items() if analysis.is_unknown(term[0])]
    tables = [_tabulate(analysis.case, x, unknown) for x in _candidates(analysis, bool(unknown))]
    for column, term in enumerate(unknown if tables else ()):
        best = max(tables, key=lambda steps: steps.spread(column))
        by_step = best.values[:, column]
        if best.spread(column) and not _is_peak_better(analysis, term, best, by_step):
            best.costs[:] += by_step
            del terms[term[0]]
    return [curve for steps in tables if (curve := steps.curve())]
