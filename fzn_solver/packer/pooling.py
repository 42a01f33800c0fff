"""A bound from pouring all bins into one: the cheapest loads, and the cheapest items to fill them.

It sees that bins come whole and that items do, which the linear program misses. For knapsacks it
is the surrogate bound (Pisinger 1999). Its choice of items and modes is a good place to look.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from fzn_solver.bounds.api import lower_bounds
from fzn_solver.native.types import Ints, zeros
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.node import Node, Scope
from fzn_solver.packer.patterns.tallies import Tally
from fzn_solver.packer.problem import span

_MOST_CELLS = 1 << 23  # Kept, to trace the choices back.
_MOST_WORK = 300_000_000
_MOST_PIECES = 200_000
_UNREACHED = FAR >> 1

Choice = tuple[int, int, int, int]  # The least and the most weight, the cost, and a label.


def _spread(costs: Ints, width: int) -> Ints:
    """For each total, the least cost of the totals up to `width` below it."""
    costs, reach = costs.copy(), 0
    while reach < min(width, len(costs)):
        step = min(reach + 1, width - reach)
        costs[step:] = np.minimum(costs[step:], costs[:-step])
        reach += step
    return costs


def _work(rows: list[list[Choice]], total: int) -> int:
    passes = sum(1 + (most - least).bit_length() for row in rows for least, most, _, _ in row)
    return passes * (total + 3000)


def _tabulate(rows: list[list[Choice]], total: int) -> Generator[int, None, list[Ints]]:
    """After each row, the least cost of a choice from every row so far, by their total weight."""
    tables = [np.full(total + 1, _UNREACHED)]
    tables[0][0] = 0
    for row in rows:
        costs = np.full(total + 1, _UNREACHED)
        for least, most, cost, _ in row:
            if least <= total:
                source = tables[-1][: total + 1 - least]
                source = _spread(source, most - least) if most > least else source
                np.minimum(costs[least:], source + cost, out=costs[least:])
        costs[costs > _UNREACHED >> 1] = _UNREACHED
        tables.append(costs)
        yield _work([row], total)
    return tables


def _trace(rows: list[list[Choice]], tables: list[Ints], total: int) -> list[int]:
    labels = []
    for number in reversed(range(len(rows))):
        for least, most, cost, label in rows[number]:
            start = max(total - most, 0)
            window = tables[number][start : max(total - least + 1, 0)]
            if len(window) and window.min() + cost == tables[number + 1][total]:
                total = start + int(window.argmin())
                labels.append(label)
                break
    return labels[::-1]


def _bin_rows(instance: Instance, scope: Scope, volume: int) -> list[list[Choice]]:
    """A row for each bin. The labels are modes, or -1 for an idle bin."""
    layout, item_count = instance.layout, instance.layout.item_count
    least, most = (end[volume].tolist() for end in instance.volumes.ends(scope.low, scope.high))
    choices: list[list[Choice]] = [[] for _ in instance.problem.classes]
    for number, mode in enumerate(instance.modes):
        gauge, first = int(instance.volumes.gauges[volume, number]), int(layout.first_gauge[number])
        cost = span(mode.cost._replace(weights=()), dict(mode.copies))[0]
        cost += int(layout.cheapest_steps[first : first + len(mode.curves)].sum())
        steps = [(least[number], 0)]
        if 0 <= gauge - first < len(mode.curves) and not layout.has_peaks[gauge]:
            own = slice(*layout.first_step[gauge : gauge + 2])
            extras = layout.step_costs[own] - layout.cheapest_steps[gauge]
            steps = list(
                zip([0, *layout.step_starts[own][1:].tolist()], extras.tolist(), strict=True)
            )
        for (start, extra), (end, _) in zip(steps, [*steps[1:], (FAR, 0)], strict=True):
            low, high = max(start, least[number]), min(end - 1, most[number])
            if low <= high and extra < _UNREACHED:
                choices[layout.classes[number]].append((low, high, cost + extra, number))
    rows = []
    for row, own_choices in enumerate(choices, item_count):
        needed, count = int(scope.node.least[row]), int(scope.node.most[row])
        rows += [own_choices] * needed + [[(0, 0, 0, -1), *own_choices]] * (count - needed)
    return rows


def pool(instance: Instance, scope: Scope, volume: int) -> Generator[int, None, Node | None]:
    """The node of the cheapest choice, whose bound holds for the whole scope. None if too large."""
    layout, node, weights = instance.layout, scope.node, instance.volumes.weights[volume]
    least, most = node.least[: layout.item_count], node.most[: layout.item_count]
    costs = layout.item_costs.reshape(-1, layout.item_count)
    costs = np.where(layout.copies.reshape(costs.shape) > 0, costs, FAR).min(axis=0)
    most, costs = np.where(costs < FAR, most, least), np.where(costs < FAR, costs, 0)
    bin_count = int(node.most[layout.item_count :][: len(instance.problem.classes)].sum())
    base = int(weights @ least)
    if bin_count * (base + 1) > _MOST_CELLS:
        return None
    bins = _bin_rows(instance, scope, volume)
    total = min(int(weights @ most), sum(max((each[1] for each in row), default=0) for row in bins))
    if total < base:
        return replace(node, bound=FAR)
    lots, items = [], []
    for item in np.flatnonzero(most > least).tolist():
        left = int(most[item] - least[item])
        for size in (min(1 << bit, left - (1 << bit) + 1) for bit in range(left.bit_length())):
            weight = size * int(weights[item])
            lots.append(item)
            items.append([(0, 0, 0, 0), (weight, weight, size * int(costs[item]), size)])
    if (len(bins) + len(items)) * total > _MOST_CELLS or _work(bins + items, total) > _MOST_WORK:
        return None
    by_bins = yield from _tabulate(bins, total)
    by_items = yield from _tabulate(items, total - base)
    sums = by_bins[-1][base:] + by_items[-1]
    extra = int(sums.argmin())
    if sums[extra] > _UNREACHED >> 1:
        return replace(node, bound=FAR)
    taken = node.least.copy()
    np.add.at(taken, lots, _trace(items, by_items, extra))
    modes = np.bincount([mode + 1 for mode in _trace(bins, by_bins, base + extra)] or zeros(0))
    return replace(
        node,
        bound=max(node.bound, scope.offset + int(sums[extra] + costs @ least)),
        least=taken,
        most=np.append(taken[: layout.item_count], node.most[layout.item_count :]),
        tallies={
            Tally(mode, mode + 1): (count, count)
            for mode, count in enumerate(modes[1:].tolist())
            if count and instance.modes[mode].cost.constant
        },
    )


def fewest_bins(instance: Instance, scope: Scope) -> Iterator[int]:
    """Where every bin in use has a price, the dual feasible functions bound each volume."""
    least, price = scope.node.least[: instance.layout.item_count], int(instance.cost_spans.min())
    if price > 0 and least.sum() <= _MOST_PIECES:
        rooms = instance.volumes.ends(scope.low, scope.high)[1].max(axis=1)
        for weights, room in zip(instance.volumes.weights, rooms.tolist(), strict=True):
            pieces = np.repeat(weights, least)
            if 0 < pieces.max(initial=0) <= room:
                bins = max(lower_bounds(pieces.tolist(), room).values())
                instance.raise_bound(scope.offset + price * bins)
                yield 1_000_000
