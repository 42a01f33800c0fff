"""Puts the kinds of all bins together, with the limits and the links, as one packing problem."""

from collections.abc import Hashable

from fzn_solver.decomposition.reading.charges import Charge, Charges
from fzn_solver.decomposition.reading.classes import Kind, highest_need, without_rank
from fzn_solver.decomposition.reading.placements import Placements
from fzn_solver.decomposition.reading.probing import Unreadable
from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.decomposition.reading.travellers import Travellers
from fzn_solver.packer.problem import BinClass, Limit, Measure, Problem

MOST_CELLS = 3_000_000  # Modes times items.


class Assembly:
    """Groups of equal bins and the kind of each, on their way to being classes."""

    def __init__(
        self, groups: list[list[int]], kinds: list[Kind], charges: Charges, travellers: Travellers
    ) -> None:
        self._groups, self._kinds, self._charges = groups, kinds, charges
        self._limits = list(charges.limits.items())
        self._ranked: int | None = None
        self._ranks: dict[int, int] = {}  # By bin.
        if travellers.ranked is None:
            self._take_ranks_from_rules()
        else:
            self._ranked = list(charges.limits).index(travellers.ranked)
            self._ranks = dict(enumerate(travellers.ranks.tolist()))

    def _take_ranks_from_rules(self) -> None:
        """Finds a limit that most bins raise just by being used, and takes out those rules."""
        bin_count = sum(map(len, self._groups))
        for limit in range(len(self._limits)):
            found = [without_rank(kind, limit) for kind in self._kinds]
            pairs = list(zip(self._groups, found, strict=True))
            if 2 * sum(len(places) for places, each in pairs if each) > bin_count > 2:
                self._ranked = limit
                for number, (places, each) in enumerate(pairs):
                    self._kinds[number], rank = each or (self._kinds[number], self._least(limit))
                    self._ranks |= dict.fromkeys(places, rank)
                return

    def _least(self, limit: int) -> int:
        if abs(least := self._charges.bound(*self._limits[limit])) > LARGEST:
            raise Unreadable
        return least

    def _limit(self, number: int) -> Limit:
        (variable, sign), least = self._limits[number], self._least(number)
        needs = [least, *(self._ranks.values() if number == self._ranked else ())]
        if (need := highest_need(self._kinds, number)) is not None:
            needs.append(need)
        most = min(max(needs), -self._charges.bound(variable, -sign))
        weight = abs(self._charges.cost.shared[variable])
        if weight * max(abs(most), abs(least)) > LARGEST << 10:
            raise Unreadable
        if number == self._ranked and need is None and self._has_other_costs():
            # The packer can then pay for each bin, and has no limit to bisect.
            least = min(least, max(self._charges.declared[variable], min(self._ranks.values())))
        return Limit(weight, least, most)

    def _has_other_costs(self) -> bool:
        modes = (mode for kind in self._kinds for mode in kind.modes)
        return len(self._limits) > 1 or any(mode.cost != Measure() or mode.curves for mode in modes)

    def _merged(self, may_merge: bool) -> list[tuple[Kind, list[int]]]:
        merged: dict[Hashable, tuple[Kind, list[int]]] = {}
        for number, (places, kind) in enumerate(zip(self._groups, self._kinds, strict=True)):
            merged.setdefault(kind if may_merge else number, (kind, []))[1].extend(places)
        for _, places in merged.values():
            places.sort(key=lambda place: (self._ranks.get(place, 0), place))
        return list(merged.values())

    def _bin_class(self, kind: Kind, places: list[int]) -> BinClass:
        # A rank is for a bin with items, so it cannot go by the count where empty ones count.
        is_ranked = self._ranks and all(mode.copies for mode in kind.modes)
        ranks = tuple(self._ranks[place] for place in places) if is_ranked else ()
        return BinClass(len(places), kind.modes, kind.idle is not None, ranks)

    def problem(
        self, placements: Placements, links: list[Charge], may_merge: bool
    ) -> tuple[Problem, list[list[int]]]:
        """With the bins of each class. Groups of one kind become one class if they may merge."""
        merged = self._merged(may_merge)
        if sum(len(kind.modes) for kind, _ in merged) * len(placements.least) > MOST_CELLS:
            raise Unreadable
        paid = [charge.constant for charge in (self._charges.cost, *links)]
        for kind, places in merged:
            for number, amount in enumerate(kind.idle or ()):
                paid[number] += amount * len(places)
        if max(map(abs, paid)) > LARGEST << 16:
            raise Unreadable
        problem = Problem(
            tuple(placements.least),
            tuple(placements.most),
            tuple(self._bin_class(*each) for each in merged),
            paid[0],
            tuple(map(self._limit, range(len(self._limits)))),
            self._ranked,
            tuple(-amount for amount in paid[1:]),
        )
        return problem, [places for _, places in merged]
