"""The share of time that the decomposition deserves, beside 1 for each general search."""

from fzn_solver.packer.layout import FAR
from fzn_solver.search.team import Team

_LEADING_SHARE = 16.0
_DOUBTED_SHARE = 1.0
_LEAST_SHARE = 0.1
_PATIENCE = 2_000_000_000  # Work with no gain, after which the share falls.
_READING_PATIENCE = 1_500_000_000
_SHORT_PATIENCE = 400_000_000


class Standing:
    def __init__(self, team: Team, is_leading: bool) -> None:
        self._team = team
        self.is_leading = is_leading  # The model has refused none of the latest packings.
        self._spent = self._fruitful = 0
        self._trial_end: int | None = None  # None while the model is being read.
        self._best_cost = FAR

    def start_packing(self, ignores_constraints: bool) -> None:
        self._trial_end = self._spent + (_SHORT_PATIENCE if ignores_constraints else _PATIENCE)

    def note_bound(self) -> None:
        self._fruitful = self._spent

    def note_acceptance(self, cost: int) -> None:
        self._fruitful, self._best_cost, self.is_leading = self._spent, cost, True

    def charge(self, work: int) -> int:
        """Returns the work as the team should count it."""
        self._spent += work
        return int(work / self._share())

    def _share(self) -> float:
        hope = min((2 * self._fruitful + _PATIENCE) / (self._spent + 1), 4)
        if self._trial_end is None:
            is_ahead = self._spent < _READING_PATIENCE
        else:
            is_ahead = self._spent < self._trial_end or not self._is_outdone()
        if self.is_leading and is_ahead:
            return _LEADING_SHARE * min(max(hope, 0.5), 1)
        return max(_DOUBTED_SHARE * hope / 4, _LEAST_SHARE)

    def _is_outdone(self) -> bool:
        """Another task has the best solution, and the bound is far below it."""
        team = self._team
        return team.cost < self._best_cost and 10 * (team.cost - team.floor - 2) > abs(team.cost)
