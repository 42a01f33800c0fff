"""The share of time that local search deserves, beside 1 for each general search."""

from fzn_solver.jump.tours import CIRCUITS
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.search.team import Team

_SEEKING, _LEAST_SEEKING = 1.0, 0.2  # While nobody has a solution.
_PATIENCE = 1_500_000_000  # After this much work, that share falls.
_TRIAL, _LEADING, _LEAST = 0.15, 1.5, 0.03
_ROUTING = 8.0  # What those are multiplied by if there are circuits, which only it keeps whole.
_PACE = 2  # Its clock runs about this much faster than an engine's.


class Standing:
    def __init__(self, team: Team) -> None:
        self._team = team
        self._spent = 0
        has_circuits = any(name in CIRCUITS for name, _ in team.model.constraints)
        self._most = _LEADING * (_ROUTING if has_circuits else 1)
        self._earned = _TRIAL * (_ROUTING if has_circuits else 1)
        self._own_cost = INFINITY  # Of the best solution that it found.
        self._has_gained = False

    def note_solution(self) -> None:
        if not self._has_gained:
            self._earned = min(max(3 * self._earned, self._most / 3), self._most)
        self._own_cost, self._has_gained = self._team.cost, True

    def end_run(self) -> bool:
        """Returns whether the run gained anything."""
        has_gained, self._has_gained = self._has_gained, False
        if self._team.cost < self._own_cost:
            self._earned *= 0.4
        elif not has_gained and self._team.best is not None:
            self._earned *= 0.7
        return has_gained

    def charge(self, work: int) -> int:
        """Returns the work as the team should count it."""
        self._spent += work
        share = max(self._earned, _LEAST)
        if self._team.best is None:
            share = max(_SEEKING * min(_PATIENCE / (self._spent + 1), 1), _LEAST_SEEKING)
        return int(work / share / _PACE)
