"""The share of time that the decomposition deserves, beside 1 for each general search."""

from fzn_solver.packer.layout import FAR
from fzn_solver.search.team import Team

_LEADING_SHARE = 16.0
_DISTANT_SHARE = 2.0  # Its packings are good, but its bound is far below them.
_DOUBTED_SHARE = 1.0
_LEAST_SHARE = 0.1
_PATIENCE = 2_000_000_000  # Work with no gain, after which the share falls.
_TRIAL = 800_000_000
_SHORT_TRIAL = 300_000_000
_READING_TRIAL, _CONSTRAINT_TRIAL, _PLACEMENT_TRIAL = 300_000_000, 70_000, 50_000
_MOST_CONSTRAINTS = 150  # For each placement, in a model that is mainly a packing.


class Standing:
    def __init__(self, team: Team, is_leading: bool) -> None:
        self._team = team
        self.is_leading = is_leading  # The model has refused none of the latest packings.
        self.is_doubted = False  # Then it has no trial at a high share.
        self._spent = self._fruitful = 0
        self._trial_end = _READING_TRIAL + _CONSTRAINT_TRIAL * len(team.model.constraints)
        self._best_cost = FAR
        self._is_whole = False  # The packing is all that there is to the model.
        self._is_packing = False  # Or else still reading.

    def start_reading(self, placement_count: int) -> None:
        self._trial_end += _PLACEMENT_TRIAL * placement_count
        self.is_doubted = len(self._team.model.constraints) > _MOST_CONSTRAINTS * placement_count

    def start_packing(self, ignores_constraints: bool) -> None:
        self._is_packing, self._is_whole = True, not (ignores_constraints or self.is_doubted)
        is_short = ignores_constraints or self._spent > self._trial_end
        self._trial_end = (
            0 if self.is_doubted else self._spent + (_SHORT_TRIAL if is_short else _TRIAL)
        )

    def note_bound(self) -> None:
        self._fruitful = self._spent

    def note_acceptance(self, cost: int) -> None:
        self._fruitful, self._best_cost, self.is_leading = self._spent, cost, True

    def charge(self, work: int) -> int:
        """Returns the work as the team should count it."""
        self._spent += work
        return int(work / self._share())

    def _share(self) -> float:
        team = self._team
        if not self._is_packing:
            return self._reading_share()
        hope = min((2 * self._fruitful + _PATIENCE) / (self._spent + 1), 4)
        is_near = 10 * (team.cost - team.floor - 2) <= abs(team.cost)
        is_near &= not self.is_doubted or self._best_cost < FAR
        if self.is_leading and (is_near or self._spent < self._trial_end):
            return _LEADING_SHARE * min(max(hope, 0.5), 1)
        if (
            self.is_leading
            and self._best_cost < FAR
            and (team.cost >= self._best_cost or self._is_whole)
        ):
            return _DISTANT_SHARE * min(hope, 2)
        return max(_DOUBTED_SHARE * hope / (8 if self.is_doubted else 4), _LEAST_SHARE)

    def _reading_share(self) -> float:
        """A model that is slow to read is seldom a good packing."""
        if self._spent > self._trial_end:
            return max(_DOUBTED_SHARE / 2 * (self._trial_end / self._spent) ** 3, _LEAST_SHARE / 2)
        if self.is_doubted or not self.is_leading:
            return _DOUBTED_SHARE / (2 if self.is_doubted else 1)
        is_in_the_way = self._team.best is None and self._spent > _READING_TRIAL
        return _DISTANT_SHARE if is_in_the_way else _LEADING_SHARE
