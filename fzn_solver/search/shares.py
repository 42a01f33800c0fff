"""A task's share of the time, which follows how much of the gap it has lately closed."""

from collections.abc import Iterator

from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.search.team import Team

_FAIR_GAIN = 0.15  # Closing this much of the gap earns as much time as one general search.
_YOUTH = 1_000_000_000  # Within this much work, the same gain earns more for being quicker.


class Share:
    """Shares are beside 1 for each general search."""

    def __init__(self, team: Team, least: float, most: float, trial: float, patience: int) -> None:
        """A task gets the `trial` share for `patience` work, whatever it gains."""
        self._team = team
        self.least, self.trial = least, trial
        self._most, self._patience = most, patience
        self.spent = 0
        self._gain = 0.0

    def charge(self, work: int) -> int:
        """What a task should report for this work."""
        self.spent += work
        # Gains fade over about a third of the time spent so far.
        self._gain /= 1 + 3 * work / (self.spent + self._patience)
        trial = self.trial * min(self._patience / (self.spent + 1), 1) ** 4
        earned = (self._gain * max(_YOUTH / (self.spent + self._patience), 1) / _FAIR_GAIN) ** 2
        return int(work / min(max(earned, trial, self.least), self._most))

    def metered(self, steps: Iterator[int]) -> Iterator[int]:
        """Credits the task with what the team's bounds gain during its turns."""
        team = self._team
        while True:
            floor, cost = team.floor, team.cost
            if (work := next(steps, None)) is None:
                return
            if floor > -INFINITY and floor < cost < INFINITY:
                self._gain = min(self._gain + 1 - (team.cost - team.floor) / (cost - floor), 0.5)
            elif team.cost < cost:
                self._gain = max(self._gain, 0.05)
            yield self.charge(work)
