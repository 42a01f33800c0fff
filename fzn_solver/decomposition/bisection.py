"""Bisects a cost that limits the loads, such as a makespan (Coffman, Garey and Johnson 1978).

A trial cost gives the bins capacities. A packing into those is proposed, and a proof that there
is none raises the floor past the trial.
"""

from collections.abc import Iterator

from fzn_solver.decomposition.relaxation import Relaxation
from fzn_solver.decomposition.runs import run_packer
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.turns import up_to
from fzn_solver.presolve.findings import PackingGroup
from fzn_solver.search.team import SLICE, Team

_SHARE = 4
_ROUNDS = 6
_TRIAL_WORK = 500_000


class _Trial(Relaxation):
    """Of the solutions that cost at most `ceiling`, so its bounds hold for those alone."""

    def __init__(
        self, team: Team, group: PackingGroup, bounds: Ints, may_propose: bool, ceiling: int
    ) -> None:
        super().__init__(team, group, bounds, may_propose, lambda: None)
        self._ceiling = ceiling

    def update(self, lower_bound: int = 0) -> int:
        if lower_bound > self.most:
            self.team.raise_floor(self._ceiling + 1)
        self.is_stale = not self.team.floor <= self._ceiling < self.team.cost
        return 0


def bisect_cost(team: Team, group: PackingGroup, may_propose: bool) -> Iterator[int]:
    """The task. Each round bisects the gap that is left, with more work for each trial."""
    assert team.model.objective is not None
    heads = 4 * ints([load for packing in group.packings for load in packing.loads]) + 1
    root = team.root_bounds()
    beyond = 1 - int(root[4 * team.model.objective + (team.sign > 0)])
    for patience in (SLICE * 4**turn for turn in range(_ROUNDS)):
        least, is_limiting = team.floor, False
        while -INFINITY < least < min(beyond, team.cost) < INFINITY:
            ceiling = (least + min(beyond, team.cost) - 1) // 2
            work, bounds = team.bounds_under(ceiling)
            yield work + _TRIAL_WORK
            if bounds is not None and bounds[heads].min() > root[heads].min():
                is_limiting = True
                trial = _Trial(team, group, bounds, may_propose, ceiling)
                yield from (work // _SHARE for work in up_to(patience, run_packer(trial)))
            if team.cost > ceiling:
                least = max(ceiling + 1, team.floor)
        if not is_limiting:
            return
