"""Starts core-guided search, if the cost suits it."""

from collections.abc import Iterator

from fzn_solver.search.cores.guided import CoreSearch
from fzn_solver.search.cores.sums import LARGEST_SIZE
from fzn_solver.search.cost_terms import cost_terms
from fzn_solver.search.shares import Share
from fzn_solver.search.team import SLICE, Team

_FEWEST_TERMS = 6


def search_by_cores(team: Team) -> Iterator[int]:
    share = Share(
        team, least=0.03, most=6.0, trial=0.25, patience=25 * SLICE + 2 * team.engine_work
    )
    yield share.charge(2 * team.engine_work)  # Paid ahead, so a short solve loses nothing.
    terms, constant = cost_terms(team.model)
    weights = {4 * x + (weight < 0): abs(weight) for x, weight in terms.items() if weight}
    if len(weights) < _FEWEST_TERMS:
        return
    root = team.root_bounds()
    size = sum(max(-int(root[x]), -int(root[x ^ 1])) for x in weights)
    if size < LARGEST_SIZE:
        yield from share.metered(CoreSearch(team, weights, constant, size).steps())
