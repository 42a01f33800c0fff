"""Runs the plain packer and the procedure on one packing, and sets their shares of time."""

from collections.abc import Iterator

from fzn_solver.decomposition.plain.relaxation import Relaxation
from fzn_solver.decomposition.plain.runs import run_packer
from fzn_solver.presolve.findings import PackingGroup
from fzn_solver.search.team import SLICE, Team

# Shares of time, beside 1 for each general search. The first applies while the model has
# accepted what it was offered, and so may be little more than its packing.
_LEADING_SHARE = 16.0
_SECOND_SHARE = 2.0
_DOUBTED_SHARE = 0.3
FIRST_TURN = 10 * SLICE  # Easy packings end in this turn, before any other engine is built.


class Effort:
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
        while spent < FIRST_TURN and (work := next(steps, None)) is not None:
            spent += work
        if not relaxation.is_settled:
            from fzn_solver.decomposition.plain.procedure import packing_procedure

            self._add_task(packing_procedure(relaxation), is_packer=False)
        yield spent
        yield from steps
        if self.relaxation is relaxation:
            self.is_packing = False
