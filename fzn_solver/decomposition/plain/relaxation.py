"""A model's packing with the other constraints left out, and what passes between the two.

A lower bound on the bins that this relaxation needs holds for the model. A packing of it is
only proposed. So whatever solves the relaxation may use any symmetry or dominance that it has.
"""

from collections.abc import Callable

from fzn_solver.decomposition.plain.labels import Labelling, label, labellings, spread
from fzn_solver.native.types import Ints, ints
from fzn_solver.presolve.findings import PackingGroup
from fzn_solver.search.team import Team

_LABEL_WORK = 3000  # For each item.
_SYNC_WORK = 100_000
_PATIENCE = 2  # After this many packings were refused in every labelling, try just the first.


class Relaxation:
    """It is of the solutions that beat the team's best, so its bins may shrink as that improves.

    It is then stale, and `on_stale` may start another.
    """

    def __init__(
        self,
        team: Team,
        group: PackingGroup,
        bounds: Ints,
        may_propose: bool,
        on_stale: Callable[[], object],
    ) -> None:
        self.team = team
        self.group = group
        self.lower_bound = 1  # On the count; or without one, on the bins in use.
        self.most = len(group.bins)  # No more bins than this are of any use.
        self.fewest = len(group.items) + 1  # The bins of the best packing offered.
        self.refusals = 0
        self.is_stale = False
        self._may_propose = may_propose
        self._on_stale = on_stale
        self._cost = team.cost
        self._largest = self._read(bounds)
        self.numbers = [
            number
            for number in group.bins
            if any(bounds[4 * each.loads[number - group.first] + 1] for each in group.packings)
        ]
        # For each packing, the capacity of each of `numbers`.
        self.capacities: list[list[int]] = [
            (-bounds[4 * ints(each.loads)[ints(self.numbers) - group.first] + 1]).tolist()
            for each in group.packings
        ]
        self.most = min(self.most, len(self.numbers))
        self._guesses: list[tuple[Labelling, bool]] = []

    @property
    def enough(self) -> int:
        """A packing into this many bins leaves nothing to gain."""
        return self.lower_bound if self.group.count_is_cost else self.most

    @property
    def is_settled(self) -> bool:
        return self.team.is_over or self.is_stale or self.fewest <= self.enough

    def _read(self, bounds: Ints) -> list[int]:
        """Takes the count's bounds, and returns the largest capacity of each packing."""
        if (count := self.group.count) is not None:
            self.lower_bound = max(self.lower_bound, int(bounds[4 * count]))
            self.most = min(self.most, -int(bounds[4 * count + 1]))
        return [-int(bounds[4 * ints(each.loads) + 1].min()) for each in self.group.packings]

    def update(self, lower_bound: int = 0) -> int:
        """Takes a proved bound, catches up with the team, and returns the work done."""
        team, count = self.team, self.group.count
        if lower_bound > self.most:
            team.finish()
            return 0
        if lower_bound <= self.lower_bound and team.cost == self._cost:
            return 0
        self._cost = team.cost
        self.lower_bound = max(self.lower_bound, lower_bound)
        facts = [] if count is None else [(4 * count, self.lower_bound)]
        # With a count to lower, tighter loads mostly follow from that and would only interrupt.
        has_shrunk = self._read(team.root_bounds(facts)) != self._largest
        if has_shrunk and not (self.group.count_is_cost or self.is_stale or team.is_over):
            self.is_stale = True
            self._on_stale()
        return _SYNC_WORK

    def offer(self, bins: list[int]) -> int:
        """Takes each item's bin, as an index into `numbers`, and returns the work done."""
        work = self.update()
        bin_count = len(set(bins))
        if bin_count >= self.fewest:
            return work
        self.fewest = bin_count
        if self._may_propose and bin_count <= self.most and not self.team.is_over:
            work += self._propose(spread(bins, min(self.lower_bound, self.most)))
        return work + self.update()

    def _propose(self, bins: list[int]) -> int:
        team, group = self.team, self.group
        if not self._guesses:
            sizes = dict(zip(self.numbers, self.capacities[0], strict=True))
            # Fixing the count spares a descent, but the model may count more bins than are used.
            self._guesses = [
                (labelling, is_counted)
                for is_counted in ((False,) if group.count is None else (True, False))
                for labelling in labellings(team.model, group, sizes)
            ]
        work = 0
        for guess in self._guesses[: None if self.refusals < _PATIENCE else 1]:
            work += _LABEL_WORK * len(bins)
            values = label(team.model, group, bins, guess[0])
            if values is None or team.is_over:
                continue
            variables = group.items
            if guess[1] and group.count is not None:
                variables, values = [group.count, *variables], [len(set(bins)), *values]
            verdict = team.propose(ints(variables), ints(values))
            work += verdict.work
            if verdict.is_accepted:
                self._guesses = sorted(self._guesses, key=lambda other: other is not guess)
                self.refusals = 0
                return work
        self.refusals += 1
        return work
