"""Turns a request into a job for each group.

Rows that nothing tells apart form a *lot*. A job's kind is one piece of a lot, or else all the
pieces of the lots that must stay together.
"""

from collections.abc import Hashable
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fzn_solver.api.kinds import NO_LABEL, Kinds
from fzn_solver.api.request import Column, Request
from fzn_solver.api.scaling import Exact, Scaled, exact, in_units, not_negative, scale
from fzn_solver.errors import StowError
from fzn_solver.jobs.job import Goal, Job, Stock
from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.packer.problem import Amounts

# The bounds add and multiply scaled numbers in 64 bits, and the linear programs in 53.
_PLAIN_DIGITS = 18
_GENERAL_DIGITS = 15


class Group(NamedTuple):
    label: Hashable
    job: Job
    lots: range
    members: list[Amounts] | None  # By kind: (lot, pieces). None if the kinds are just the lots.

    def members_of(self, kind: int) -> Amounts:
        return ((self.lots[kind], 1),) if self.members is None else self.members[kind]


def _ranks(values: list[int], codes: Ints) -> Ints:
    """By row, and lowest for the greatest value."""
    places = {value: rank for rank, value in enumerate(sorted(set(values), reverse=True))}
    return ints([places[value] for value in values])[codes]


class Order:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.kerf = not_negative(request.kerf, lambda: "the kerf")
        self.sizes = [self._sizes(number) for number in range(len(request.supplies))]
        self.scales = [
            self._scale(column, name, 0 if resource else self.kerf)
            for resource, (name, column) in enumerate(request.weights.items())
        ]
        self.values = request.values and self._scale(request.values, "value", 0)
        self._pieces = int(request.quantities.sum())
        self._stock, self.cost_unit = self._scale_stock()
        self._check_digits()
        self._sort_rows()
        self.groups = self._groups()

    def _scale(self, column: Column, field: str, extra: Exact) -> Scaled:
        subject = self.request.item_subject
        return scale(column, self.request.quantities, lambda row: subject(row, field), extra)

    def _sizes(self, number: int) -> list[Exact | None]:
        request, sizes = self.request, []
        for name, given in zip(request.weights, request.supplies[number].sizes, strict=True):
            is_only = len(request.weights) == 1
            subject = "the capacity" if is_only else f"the capacity for {name}"
            if request.is_priced:
                subject = request.bin_subject(number, "size" if is_only else name)
            size = None if given is None else exact(given, partial(str, subject))
            # One of several resources may be lacking, as a GPU is in most servers.
            if size is not None and (size < 0 or (size == 0 and is_only)):
                raise StowError(f"{subject} is {given}, but must be positive")
            sizes.append(size)
        return sizes

    def _scale_stock(self) -> tuple[list[Stock], Fraction]:
        request, costs = self.request, list[Exact]()
        for number, (supply, sizes) in enumerate(zip(request.supplies, self.sizes, strict=True)):
            cost = 1 if not request.is_priced else sizes[0] if supply.cost is None else supply.cost
            costs.append(not_negative(cost, partial(request.bin_subject, number, "cost")))
        self.costs = costs
        prices, unit = in_units(costs)
        stock = []
        for supply, sizes, price in zip(request.supplies, self.sizes, prices, strict=True):
            rooms = []
            for resource, (size, scaled) in enumerate(zip(sizes, self.scales, strict=True)):
                room = scaled.total or 1
                if size is not None and scaled.total:
                    room = min(room, (size + (0 if resource else self.kerf)) // scaled.unit)
                rooms.append(room)
            if request.max_items is not None:
                rooms.append(min(request.max_items, self._pieces))
            is_knapsack = request.values and not request.is_priced and request.into is None
            stock.append(Stock(tuple(rooms), price, 1 if is_knapsack else supply.quantity))
        return stock, unit

    def _check_digits(self) -> None:
        request, bins = self.request, max(self._pieces, self.request.into or 0)
        rules = (request.into, request.values, request.apart)
        is_plain = len(self._stock) == len(self._stock[0].sizes) == 1 and not any(rules)
        is_plain = is_plain and self._stock[0].cost > 0
        for resource, scaled in enumerate(self.scales):
            scaled.check(_PLAIN_DIGITS if is_plain else _GENERAL_DIGITS, "weights")
            if not is_plain:
                room = max(each.sizes[resource] for each in self._stock) * (request.into or bins)
                scaled._replace(total=room).check(_PLAIN_DIGITS, "sizes of the bins")
        if self.values:
            self.values.check(_GENERAL_DIGITS, "values")
        longest = max(
            range(len(self.costs)), key=lambda n: (self.costs[n].denominator, self.costs[n])
        )
        total = max(each.cost for each in self._stock) * bins
        subject = partial(request.bin_subject, longest, "cost")
        Scaled([], self.cost_unit, total, subject).check(_GENERAL_DIGITS, "costs")

    def _sort_rows(self) -> None:
        """Lots come group by group, heaviest first, and the rows of each in their order."""
        request = self.request
        columns = list(zip(self.scales, request.weights.values(), strict=True))
        if self.values and request.values:
            columns.append((self.values, request.values))
        keys = [request.groups.codes] if request.groups else []
        keys += [_ranks(scaled.whole, column.codes) for scaled, column in columns]
        keys += [column.codes for column in (request.apart, request.together) if column]
        live = np.flatnonzero(request.quantities)
        # NumPy sorts short integers by radix.
        keys = [key[live].astype(np.min_scalar_type(key.max(initial=0))) for key in keys]
        order = np.lexsort(keys[::-1])
        is_first = np.arange(len(live)) == 0
        for key in (key[order] for key in keys):
            is_first[1:] |= key[1:] != key[:-1]
        self.rows = live[order]
        self.starts = np.append(np.flatnonzero(is_first), len(live))  # By lot, into `rows`.
        self.leaders = self.rows[self.starts[:-1]]
        self.first_pieces = np.append(0, request.quantities[self.rows].cumsum())[self.starts]
        self._by_lot = [ints(scaled.whole)[c.codes[self.leaders]].tolist() for scaled, c in columns]

    def _labels(self, column: Column | None) -> list[int]:
        """By lot."""
        if column is None:
            return []
        blank = column.entries.index(None) if None in column.entries else NO_LABEL
        return [NO_LABEL if code == blank else code for code in column.codes[self.leaders].tolist()]

    def _groups(self) -> list[Group]:
        request, count = self.request, len(self.leaders)
        demands = np.diff(self.first_pieces).tolist()
        weights = self._by_lot[: len(self.scales)]
        weights += [[1] * count] * (request.max_items is not None)
        values = self._by_lot[-1] if self.values else []
        apart, together = self._labels(request.apart), self._labels(request.together)
        labels, codes = request.groups or Column([None], zeros(len(request.quantities)))
        codes = codes[self.leaders]
        starts = np.flatnonzero(np.diff(codes, prepend=-1, append=-1)).tolist()
        groups = []
        for start, end in pairwise(starts if count or request.groups else [0, 0]):
            label, own = labels[codes[start] if count else 0], slice(start, end)
            kinds = Kinds([each[own] for each in weights], demands[own], values[own], apart[own])
            members = kinds.bundle(together[own], start)
            groups.append(Group(label, self._job(label, kinds), range(start, end), members))
        return groups

    def _job(self, label: Hashable, kinds: Kinds) -> Job:
        request = self.request
        stock = (
            each
            if supply.group in (None, label) or not request.groups
            else each._replace(quantity=0)
            for each, supply in zip(self._stock, request.supplies, strict=True)
        )
        goal = Goal.COST if request.is_priced or request.into is None else Goal.PEAK
        return Job(
            Goal.VALUE if request.values else goal,
            tuple(kinds.weights),
            kinds.demands,
            tuple(stock),
            kinds.apart_sets(),
            kinds.values,
            request.into,
            request.is_priced,
        )
