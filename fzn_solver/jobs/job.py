"""A job as plain data, and what makes batches of bins a packing of it."""

import enum
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from fzn_solver.packer.plain.bulk.batches import Batch, bin_count, packed_amounts
from fzn_solver.packer.problem import Amounts

FAR = 1 << 61  # The score of no packing.


class Goal(enum.Enum):
    """Each gives a packing a score, and the lowest is best."""

    VALUE = "the value packed, negated"
    COST = "the cost of the bins"
    PEAK = "the largest load of the first resource"
    TROUGH = "the smallest load, negated"


class Stock(NamedTuple):
    sizes: tuple[int, ...]  # By resource.
    cost: int
    quantity: int | None


@dataclass(frozen=True)
class Job:
    """Kinds come heaviest first. A limit on the number of items is one more resource."""

    goal: Goal
    weights: tuple[list[int], ...]  # By resource and kind.
    demands: list[int]
    stock: tuple[Stock, ...]  # By bin type.
    apart: tuple[tuple[int, ...], ...] = ()  # Sets of kinds, of which a bin holds one piece.
    values: Sequence[int] = ()  # By kind.
    into: int | None = None  # Just so many bins, of which some may be empty.
    is_priced: bool = False  # Whether the cost comes before level loads.

    @property
    def is_plain(self) -> bool:
        is_simple = len(self.weights) == len(self.stock) == 1 and not self.apart
        return is_simple and self.goal is Goal.COST and self.into is None and self.stock[0].cost > 0

    @cached_property
    def labels(self) -> dict[int, list[int]]:
        """The sets of `apart` that a kind is in."""
        labels: dict[int, list[int]] = {}
        for label, kinds in enumerate(self.apart):
            for kind in kinds:
                labels.setdefault(kind, []).append(label)
        return labels

    def loads(self, pattern: Amounts) -> list[int]:
        return [sum([by_kind[kind] * n for kind, n in pattern]) for by_kind in self.weights]

    def copies(self, kind: int, bin_type: int) -> int:
        """The most pieces of a kind that an empty bin takes."""
        sizes, _, quantity = self.stock[bin_type]
        most = 0 if quantity == 0 else min(self.demands[kind], 1 if kind in self.labels else FAR)
        for by_kind, size in zip(self.weights, sizes, strict=True):
            if by_kind[kind] * most > size:
                most = size // by_kind[kind]
        return most

    @cached_property
    def takeable(self) -> list[int]:
        """The demands, without the kinds that fit no bin."""
        heaviest = [max(by_kind, default=0) for by_kind in self.weights]
        in_stock = (each.sizes for each in self.stock if each.quantity != 0)
        if any(all(map(int.__le__, heaviest, sizes)) for sizes in in_stock):
            return self.demands
        types = range(len(self.stock))
        return [
            demand * any(self.copies(kind, bin_type) for bin_type in types)
            for kind, demand in enumerate(self.demands)
        ]

    def available(self, bin_type: int) -> int:
        """How many bins of a type a packing could use."""
        most, quantity = self.into or sum(self.demands), self.stock[bin_type].quantity
        return most if quantity is None else min(quantity, most)

    def score(self, batches: Sequence[Batch]) -> int:
        if self.goal is Goal.COST:
            return sum(batch.repeats * self.stock[batch.bin_type].cost for batch in batches)
        if self.goal is Goal.VALUE:
            packed = packed_amounts(batches, len(self.demands))
            return -sum(map(int.__mul__, packed, self.values))
        loads = [self.loads(batch.pattern)[0] for batch in batches]
        return max(loads) if self.goal is Goal.PEAK else -min(loads)


def used_stock(batches: Iterable[Batch]) -> Counter[int]:
    used: Counter[int] = Counter()
    for batch in batches:
        used[batch.bin_type] += batch.repeats
    return used


def fault(job: Job, batches: Sequence[Batch]) -> str | None:
    """What keeps the batches from being a packing. It shares no code with the searches."""
    for repeats, pattern, bin_type in batches:
        if repeats < 1 or any(copies < 1 for _, copies in pattern):
            return "a count is not positive"
        if any(map(int.__gt__, job.loads(pattern), job.stock[bin_type].sizes)):
            return "a bin is overfull"
        if job.apart:
            held = [(label, n) for kind, n in pattern for label in job.labels.get(kind, ())]
            if sum(n for _, n in held) > len({label for label, _ in held}):
                return "items that must be apart share a bin"
    for bin_type, count in used_stock(batches).items():
        if (quantity := job.stock[bin_type].quantity) is not None and count > quantity:
            return "it uses more bins than are in stock"
    if job.into not in (None, bin_count(batches)):
        return "it has the wrong number of bins"
    packed = packed_amounts(batches, len(job.demands))
    if packed != job.demands and (
        job.goal is not Goal.VALUE or any(map(int.__gt__, packed, job.demands))
    ):
        return "an item is missing or repeated"
    return None


def following(job: Job, batches: Sequence[Batch]) -> Job | None:
    """The job that breaks ties: it keeps the items, then the bins, then the largest load."""
    if job.goal is Goal.VALUE:
        goal = Goal.COST if job.is_priced or job.into is None else Goal.PEAK
        return replace(job, goal=goal, demands=packed_amounts(batches, len(job.demands)))
    if job.goal is Goal.COST and job.into is not None:
        used = used_stock(batches)
        stock = (each._replace(quantity=used[number]) for number, each in enumerate(job.stock))
        return replace(job, goal=Goal.PEAK, stock=tuple(stock))
    if job.goal is Goal.PEAK:
        peak = job.score(batches)
        stock = (
            each._replace(sizes=(min(each.sizes[0], peak), *each.sizes[1:])) for each in job.stock
        )
        return replace(job, goal=Goal.TROUGH, stock=tuple(stock))
    return None
