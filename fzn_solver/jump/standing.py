"""The share of time that local search deserves, beside 1 for each general search."""

from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.search.team import SLICE, Team

_SEEKING, _LEAST_SEEKING = 1.0, 0.1  # While nobody has a solution.
_NEARLY_NONE = 10  # Violated nodes.
_TRIAL, _LEADING, _LEAST = 0.4, 4.0, 0.05
_ROUTING = 6.0  # What circuits multiply all but the least shares by.
_BURST = 20 * SLICE
_PACE = 2  # Its clock runs about this much faster than an engine's.


class Standing:
    def __init__(self, team: Team, has_routes: bool) -> None:
        self._team = team
        scale = _ROUTING if has_routes else 1
        self._seeking, self._earned, self._most = scale * _SEEKING, scale * _TRIAL, scale * _LEADING
        self._own_cost = INFINITY  # Of the best solution that it found.
        self._has_gained = False
        self._credit = self._owed = 0

    def start_run(self) -> None:
        """The first turns come in a burst. Spread out, they would chase a stale best solution."""
        self._credit = _BURST

    def note_solution(self) -> None:
        if not self._has_gained:
            self._earned = min(max(2 * self._earned, self._most / 4), self._most)
        self._own_cost, self._has_gained = self._team.cost, True

    def end_seeking(self, violated: int) -> None:
        """Takes the fewest violated nodes of a run that found no solution."""
        fading = 0.85 if violated <= _NEARLY_NONE else 0.55
        self._seeking = max(fading * self._seeking, _LEAST_SEEKING)

    def end_run(self) -> bool:
        """Returns whether the run gained anything."""
        has_gained, self._has_gained, self._credit = self._has_gained, False, 0
        if not has_gained:
            self._earned *= 0.5 if self._team.cost < self._own_cost else 0.7
        return has_gained

    def charge(self, work: int) -> int:
        """Returns the work as the team should count it."""
        self._credit -= work
        self._owed += work
        if self._credit > 0:
            return 0
        share = self._seeking if self._team.best is None else max(self._earned, _LEAST)
        work, self._owed = self._owed, 0
        return int(work / share / _PACE)
