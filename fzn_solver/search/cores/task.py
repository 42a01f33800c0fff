"""Starts core-guided search, if the cost suits it."""

from collections.abc import Iterator

from fzn_solver.search.cores.guided import CoreSearch
from fzn_solver.search.cores.sums import LARGEST_SIZE
from fzn_solver.search.cost_terms import cost_terms
from fzn_solver.search.shares import Share
from fzn_solver.search.team import SLICE, Team

_FEWEST_TERMS = 6
_LEAST_SHARE, _CLOSING_SHARE = 0.03, 4.0
_NEAR = 60
_QUICK = 400_000_000  # The work in which closing the whole gap would be quick.


def _promise(team: Team, search: CoreSearch, first: int, spent: int) -> float:
    """From 0 to 1. Cores come in bursts and the last are the slowest, so all of its past counts."""
    gap = team.cost - search.bound
    if not 0 < gap <= 2 * (team.cost - team.floor) or search.bound <= first:
        return 0
    if gap < min(search.cores, _NEAR):
        return 1
    return min((search.bound - first) / (team.cost - first) * _QUICK / spent, 1) ** 2


def search_by_cores(team: Team) -> Iterator[int]:
    share = Share(
        team, least=_LEAST_SHARE, most=6.0, trial=0.25, patience=25 * SLICE + 2 * team.engine_work
    )
    yield share.charge(2 * team.engine_work)  # Paid ahead, so a short solve loses nothing.
    terms, constant = cost_terms(team.model)
    weights = {4 * x + (weight < 0): abs(weight) for x, weight in terms.items() if weight}
    if len(weights) < _FEWEST_TERMS:
        return
    root = team.root_bounds()
    size = sum(max(-int(root[x]), -int(root[x ^ 1])) for x in weights)
    if size >= LARGEST_SIZE:
        return
    search = CoreSearch(team, weights, constant, size)
    first = constant + sum(weight * int(root[x]) for x, weight in weights.items())
    for work in share.metered(search.steps()):
        share.least = max(_CLOSING_SHARE * _promise(team, search, first, share.spent), _LEAST_SHARE)
        yield work
