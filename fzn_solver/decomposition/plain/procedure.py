"""The resolution procedure of Tardivo et al. (2024), run on a model of the packing alone.

It asks whether the items fit a number of bins, from the lower bound upwards. Each no raises
the bound, and the first yes is optimal.
"""

from collections.abc import Generator, Iterator

import numpy as np

from fzn_solver.decomposition.plain.brancher import Rules, choose_bin, refute_bin
from fzn_solver.decomposition.plain.relaxation import Relaxation
from fzn_solver.engine.builder import Builder
from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.propagators.bin_packing.posting import post_bin_packing_load
from fzn_solver.propagators.bin_packing.state import posted_packings
from fzn_solver.search.progress import Progress, Statistics
from fzn_solver.search.searcher import Brancher, Searcher
from fzn_solver.search.state import EXHAUSTED, SOLUTION
from fzn_solver.search.team import SLICE, Team

_MOST_PLACEMENTS = 4_000_000  # Each may take a trail entry.
_SETUP_WORK = 1_000_000


def packing_procedure(relaxation: Relaxation) -> Iterator[int]:
    """For a relaxation of one packing."""
    while not relaxation.is_settled:
        bin_count = _next_bin_count(relaxation)
        if bin_count < 1 or bin_count * len(relaxation.group.items) > _MOST_PLACEMENTS:
            return
        if not (yield from _attempt(relaxation, bin_count)):
            return


def _next_bin_count(relaxation: Relaxation) -> int:
    if relaxation.team.options.upward_search:
        return min(relaxation.enough, relaxation.most)
    return min(relaxation.fewest - 1, relaxation.most)


def _attempt(relaxation: Relaxation, bin_count: int) -> Generator[int, None, bool]:
    """Searches until the answer is known or no longer wanted. False if it was halted."""
    team = relaxation.team
    # If the items fit any bins, they fit as many of the largest.
    sizes, weights = ints(relaxation.capacities[0]), relaxation.group.weights[0]
    largest = np.argsort(-sizes, kind="stable")[:bin_count]
    searcher, figures = _new_searcher(team, weights, sizes[largest].tolist())
    work = _SETUP_WORK
    while not relaxation.is_settled and bin_count == _next_bin_count(relaxation):
        before = searcher.engine.work if searcher else 0
        outcome = searcher.explore(SLICE) if searcher else EXHAUSTED
        work += searcher.engine.work - before if searcher else 0
        if team.is_over:
            return False
        if outcome == SOLUTION and searcher:
            work += relaxation.offer(largest[searcher.solution()[: len(weights)]].tolist())
        work += relaxation.update(bin_count + 1 if outcome == EXHAUSTED else 0)
        yield work
        work = 0
        if outcome in (SOLUTION, EXHAUSTED):
            break
    figures.freeze()
    return True


class _Figures:
    """Statistics that outlive their engine."""

    def __init__(self, progress: Progress) -> None:
        self.live = Progress()
        progress.sources.append(lambda: self.live.statistics())

    def freeze(self) -> None:
        last: Statistics = self.live.statistics()
        self.live = Progress(sources=[lambda: last])


def _new_searcher(
    team: Team, weights: list[int], capacities: list[int]
) -> tuple[Searcher | None, _Figures]:
    """A searcher whose first variables are the items; None if they plainly cannot fit."""
    options, model, figures = team.options, Model(), _Figures(team.progress)
    items = [4 * model.add_variable(0, len(capacities) - 1) for _ in weights]
    loads = [4 * model.add_variable(0, capacity) for capacity in capacities]
    builder = Builder(model.lower, model.upper, options)
    post_bin_packing_load(builder, loads, items, weights, 0)
    engine = builder.build(team.progress.stop, team.progress.on_exhausted)
    if engine is None:
        return None, figures
    rules = Rules(
        packing=posted_packings(builder)[0],
        capacities=ints(capacities),
        best_fit=options.best_fit,
        exact_fit=options.exact_fit,
        single_fit=options.single_fit,
        backtrack_symmetry=options.backtrack_symmetry,
        item_order=options.item_order,
    )
    searcher = Searcher(model, builder, engine, options.seed)
    figures.live.sources += [searcher.statistics, *builder.statistics]
    brancher = Brancher(choose_bin, rules, refute_bin)
    searcher.begin(searcher.branching(brancher=brancher, learning=False), learning=False)
    return searcher, figures
