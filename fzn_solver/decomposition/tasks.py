"""Adds the tasks that work on the packings that presolve found, and sets their shares of time."""

import itertools
from collections.abc import Iterator

from fzn_solver.decomposition.relaxation import Relaxation
from fzn_solver.decomposition.runs import run_packer
from fzn_solver.engine.builder import Builder
from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.presolve.findings import PackingGroup, Presolved
from fzn_solver.propagators.bin_packing.state import Packing
from fzn_solver.propagators.registry import post_model
from fzn_solver.search.complete import free_search
from fzn_solver.search.searcher import Brancher, Searcher
from fzn_solver.search.team import SLICE, Team

# Shares of time, beside 1 for each general search. The first applies while the model has
# accepted what it was offered, and so may be little more than its packing.
_LEADING_SHARE = 16.0
_SECOND_SHARE = 2.0
_DOUBTED_SHARE = 0.3
_FIRST_TURN = 10 * SLICE  # Easy packings end in this turn, before any other engine is built.
_MOST_GROUPS = 2


def add_packing_tasks(team: Team, presolved: Presolved) -> None:
    groups = [group for group in presolved.groups if group.bins]
    if not groups:
        return
    is_free = team.options.free_search or not team.model.phases
    # An annotation fixes the first solution of a satisfaction problem, but not its refutation.
    may_propose = is_free or (team.model.objective is not None and team.options.heuristics)
    efforts = [_Effort(team, group, may_propose) for group in groups[:_MOST_GROUPS]]
    if team.model.objective is not None:
        team.add_task(_bound_costs(team, groups))
        if not groups[0].count_is_cost:
            from fzn_solver.decomposition.bisection import bisect_cost

            team.add_task(bisect_cost(team, groups[0], may_propose))
    team.brancher_makers.append(lambda searcher: _best_fit(searcher, groups[0]))
    if is_free and (groups[0].bin_classes or groups[0].item_classes):
        team.add_task(_search_without_symmetry(team, efforts[0]))


def _bound_costs(team: Team, groups: list[PackingGroup]) -> Iterator[int]:
    yield _FIRST_TURN
    from fzn_solver.decomposition.costs import bound_costs

    yield from bound_costs(team, groups)


class _Effort:
    """The work on one group's relaxation: the packer, and after its first turn the procedure."""

    def __init__(self, team: Team, group: PackingGroup, may_propose: bool) -> None:
        self.team = team
        self.group = group
        self.may_propose = may_propose
        self.relaxation: Relaxation | None = None
        self.is_packing = False
        self._start()

    @property
    def is_promising(self) -> bool:
        """Whether solving the relaxation may well solve the model."""
        is_goal = self.group.count_is_cost or self.team.model.objective is None
        relaxation = self.relaxation
        is_open = relaxation is None or not (relaxation.refusals or relaxation.is_settled)
        return is_goal and is_open and self.may_propose

    def _start(self) -> None:
        self._add_task(self._pack(), is_packer=True)

    def _add_task(self, steps: Iterator[int], is_packer: bool) -> None:
        self.team.add_task(int(work / self._share(is_packer)) for work in steps)

    def _share(self, is_packer: bool) -> float:
        if not self.is_promising:
            return _DOUBTED_SHARE
        is_second = not is_packer and self.is_packing and self.team.options.heuristics
        return _SECOND_SHARE if is_second else _LEADING_SHARE

    def _pack(self) -> Iterator[int]:
        self.is_packing = True
        relaxation = Relaxation(
            self.team, self.group, self.team.root_bounds(), self.may_propose, self._start
        )
        self.relaxation = relaxation
        steps = run_packer(relaxation)
        spent = 0
        while spent < _FIRST_TURN and (work := next(steps, None)) is not None:
            spent += work
        if self.group.is_plain and not relaxation.is_settled:
            from fzn_solver.decomposition.procedure import packing_procedure

            self._add_task(packing_procedure(relaxation), is_packer=False)
        yield spent
        yield from steps
        if self.relaxation is relaxation:
            self.is_packing = False


def _best_fit(searcher: Searcher, group: PackingGroup) -> Brancher | None:
    """Best-fit decreasing on the group's tightest packing."""
    from fzn_solver.decomposition.brancher import Rules, choose_bin

    items = {4 * item for item in group.items}
    packings = [
        held
        for held in searcher.held
        if isinstance(held, Packing) and items.issuperset(held.items.tolist())
    ]
    if not packings:
        return None
    packing = max(packings, key=lambda each: each.total_weight / max(each.capacity, 1))
    capacities = -searcher.engine.initial[packing.loads ^ 1]
    return Brancher(choose_bin, Rules(packing=packing, capacities=ints(capacities), best_fit=True))


def _search_without_symmetry(team: Team, effort: _Effort) -> Iterator[int]:
    """A complete search of the model, over one solution from each set of symmetric ones.

    It has an engine of its own, since a fixed numbering would hamper neighbourhood search.
    """
    yield _FIRST_TURN
    while effort.group.is_plain and effort.is_promising:
        yield SLICE
    breakers = symmetry_breakers(effort.group, team.options.item_order)

    def post_breakers(builder: Builder) -> None:
        post_model(builder, breakers)

    yield from free_search(team, post_more=post_breakers)


def symmetry_breakers(group: PackingGroup, orders_items: bool) -> Model:
    """Constraints that the lexicographically least of symmetric solutions satisfies."""
    totals = [max(sum(weights), 1) for weights in group.weights]
    sizes = {
        item: max(weight / total for weight, total in zip(weights, totals, strict=True))
        for item, *weights in zip(group.items, *group.weights, strict=True)
    }
    heaviest_first = sorted(group.items, key=lambda item: -sizes[item])
    rank = {item: place for place, item in enumerate(heaviest_first)}
    breakers = Model()
    for bins in group.bin_classes:
        breakers.add_constraint("stow_value_precede_chain", bins, heaviest_first)
    for items in group.item_classes if orders_items else ():
        for earlier, later in itertools.pairwise(sorted(items, key=rank.__getitem__)):
            breakers.add_constraint("int_le", earlier, later)
    return breakers
