"""A job in the terms of the general packer."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

from fzn_solver.jobs.job import Goal, Job
from fzn_solver.packer.plain.bulk.batches import Batch
from fzn_solver.packer.problem import (
    Amounts,
    Bin,
    BinClass,
    Limit,
    Measure,
    Mode,
    Problem,
    Rule,
    amounts,
)

_MOST_RIVALS = 60  # A larger set of kinds to keep apart is a rule, not a list of its pairs.


class Description:
    """The problem's costs are the job's scores. It may leave out those outside the two ends."""

    def __init__(self, job: Job, lowest: int, highest: int) -> None:
        self._job = job
        self._kinds = [kind for kind, demand in enumerate(job.takeable) if demand]
        self._items = {kind: item for item, kind in enumerate(self._kinds)}
        self._loads = [Measure(self._by_item(weights)) for weights in job.weights]
        self._worth = self._by_item([-value for value in job.values]) if job.values else ()
        self._lowest = lowest
        self._keep_apart()
        counts = {number: self._count(number, highest) for number in range(len(job.stock))}
        counts = {number: count for number, count in counts.items() if count}
        links: tuple[int, ...] = ()
        if job.into is not None and sum(counts.values()) > job.into:
            # Any of the bins may be of any type, while its stock lasts.
            scarce = [number for number, count in counts.items() if count < job.into]
            links = tuple(counts[number] for number in scarce)
            modes = tuple(self._mode(number, scarce) for number in counts)
            classes = [BinClass(job.into, modes, may_idle=job.goal is Goal.VALUE)]
            self._types = [list(counts)]
        else:
            may_idle = job.into is None or job.goal in (Goal.VALUE, Goal.PEAK)
            classes = [BinClass(n, (self._mode(each, []),), may_idle) for each, n in counts.items()]
            self._types = [[number] for number in counts]
        most = tuple(job.demands[kind] for kind in self._kinds)
        is_level = job.goal in (Goal.PEAK, Goal.TROUGH)
        ceiling = max(each.sizes[0] for each in job.stock) if job.goal is Goal.PEAK else 0
        self.problem = Problem(
            least=(0,) * len(most) if job.goal is Goal.VALUE else most,
            most=most,
            classes=tuple(classes),
            constant=lowest * is_level,
            limits=(Limit(1, 0, max(min(highest, ceiling) - lowest, 0)),) * is_level,
            links=links,
        )

    def _by_item(self, by_kind: Sequence[int]) -> Amounts:
        return amounts({item: by_kind[kind] for kind, item in self._items.items()})

    def _keep_apart(self) -> None:
        sets = [[self._items[k] for k in kinds if k in self._items] for kinds in self._job.apart]
        small = (sorted(items) for items in sets if len(items) <= _MOST_RIVALS)
        self._conflicts = frozenset(pair for items in small for pair in combinations(items, 2))
        self._crowds = [
            Rule(Measure(amounts(dict.fromkeys(items, 1))), most=1)
            for items in sets
            if len(items) > _MOST_RIVALS
        ]

    def _count(self, bin_type: int, highest: int) -> int:
        job, cost = self._job, self._job.stock[bin_type].cost
        is_paid = job.goal is Goal.COST and job.into is None and cost > 0
        return min(job.available(bin_type), highest // cost) if is_paid else job.available(bin_type)

    def _mode(self, bin_type: int, scarce: list[int]) -> Mode:
        job, (sizes, cost, _) = self._job, self._job.stock[bin_type]
        rules = [
            Rule(load, most=size)
            for load, size in zip(self._loads, sizes, strict=True)
            if load.weights
        ]
        if job.goal is Goal.PEAK:
            rules.append(Rule(self._loads[0], most=self._lowest, limit=0, slope=1))
        elif job.goal is Goal.TROUGH:
            rules.append(Rule(self._loads[0], least=-self._lowest, limit=0, slope=1))
        return Mode(
            copies=amounts({item: job.copies(k, bin_type) for k, item in self._items.items()}),
            rules=(*rules, *self._crowds),
            cost=Measure(
                self._worth if job.goal is Goal.VALUE else (),
                constant=cost if job.goal is Goal.COST else 0,
            ),
            conflicts=self._conflicts,
            links=tuple(Measure(constant=int(each == bin_type)) for each in scarce),
        )

    def batch_of(self, each: Bin, repeats: int) -> Batch:
        pattern = tuple((self._kinds[item], copies) for item, copies in each.pattern)
        return Batch(repeats, pattern, self._types[each.bin_class][each.mode])

    def batches_of(self, bins: Iterable[Bin]) -> list[Batch]:
        return [self.batch_of(each, repeats) for each, repeats in Counter(bins).items()]
