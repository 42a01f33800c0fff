"""Posts the bin packing constraints: checks their arguments and adds their propagators."""

from collections.abc import Sequence

import numpy as np

from fzn_solver.engine.builder import Builder
from fzn_solver.errors import StowError
from fzn_solver.native.types import ints, zeros
from fzn_solver.options import Options
from fzn_solver.propagators.bin_packing.arcflow.check import add_arcflow_check
from fzn_solver.propagators.bin_packing.feasibility.check import add_bound_check
from fzn_solver.propagators.bin_packing.knapsack.filter import add_knapsack
from fzn_solver.propagators.bin_packing.loads import LOADS
from fzn_solver.propagators.bin_packing.scattered import add_scattered
from fzn_solver.propagators.bin_packing.state import (
    HEAVIEST_TOTAL,
    TOTAL_WORDS,
    UNPACKED,
    UNPACKED_COUNT,
    UNPACKED_WEIGHT,
    Packing,
)

# Plain bin_packing gets a load for each bin number while there are at most this many, or two
# for each item.
_MOST_SPARE_BINS = 1024
# Each hole is a trail entry of 64 bytes, and a search may make one for each item and bin.
MOST_HOLES = 1 << 23


def post_bin_packing(
    builder: Builder, capacity: int, bins: Sequence[int], weights: Sequence[int]
) -> None:
    items = _merge_items("bin_packing", bins, weights)
    if bins and capacity < max(items.values(), default=0):
        builder.add_clause()
        return
    if not items:
        return
    first = min(map(builder.lower, items))
    bin_count = max(map(builder.upper, items)) - first + 1
    capacity = min(capacity, sum(items.values()))
    if bin_count > max(_MOST_SPARE_BINS, 2 * len(items)) or abs(first) > HEAVIEST_TOTAL:
        add_scattered(builder, capacity, list(items), list(items.values()))
    else:
        loads = [builder.variable(0, capacity) for _ in range(bin_count)]
        _add_packing(builder, loads, items, first, None)


def post_bin_packing_capa(
    builder: Builder,
    capacities: Sequence[int],
    bins: Sequence[int],
    weights: Sequence[int],
    first: int,
) -> None:
    items = _merge_items("bin_packing_capa", bins, weights)
    if min(capacities, default=0) < 0:
        builder.add_clause()
        return
    total = sum(items.values())
    loads = [builder.variable(0, min(capacity, total)) for capacity in capacities]
    _restrict_bins(builder, bins, first, len(loads))
    _add_packing(builder, loads, items, first, None)


def post_bin_packing_load(
    builder: Builder, loads: Sequence[int], bins: Sequence[int], weights: Sequence[int], first: int
) -> None:
    post_counted_packing(builder, loads, bins, weights, first, None)


def post_counted_packing(
    builder: Builder,
    loads: Sequence[int],
    bins: Sequence[int],
    weights: Sequence[int],
    first: int,
    count: int | None,
) -> None:
    """As `post_bin_packing_load`, and at most `count` bins have a positive load."""
    items = _merge_items("bin_packing_load", bins, weights)
    _restrict_bins(builder, bins, first, len(loads))
    _add_packing(builder, loads, items, first, count)


def _merge_items(name: str, bins: Sequence[int], weights: Sequence[int]) -> dict[int, int]:
    """The positive weight of each variable, heaviest first."""
    if len(bins) != len(weights):
        raise StowError(f"{name} has {len(bins)} items but {len(weights)} weights")
    merged: dict[int, int] = {}
    for place, (x, weight) in enumerate(zip(bins, weights, strict=True), 1):
        if weight < 0:
            raise StowError(f"{name}: item {place} has the negative weight {weight}")
        if weight > 0:
            merged[x] = merged.get(x, 0) + weight
    total = sum(merged.values())
    if total > HEAVIEST_TOTAL:
        raise StowError(f"{name}: the weights add up to {total}, and the limit is 2^60 - 1")
    return dict(sorted(merged.items(), key=lambda item: -item[1]))


def _restrict_bins(builder: Builder, bins: Sequence[int], first: int, bin_count: int) -> None:
    if abs(first) > HEAVIEST_TOTAL:
        raise StowError(f"bin packing: the first bin's number, {first}, is beyond 2^60")
    for x in bins:
        builder.restrict(x, first, first + bin_count - 1)


def _add_packing(
    builder: Builder, loads: Sequence[int], items: dict[int, int], first: int, count: int | None
) -> None:
    total = sum(items.values())
    for load in loads:
        builder.restrict(load, 0, total)
    if count is not None:
        builder.restrict(count, min(total, 1), builder.upper(count))
    if not (items and loads):
        return
    packing = _new_packing(builder, loads, items, first, count)
    builder.add(LOADS, packing, [packing.count ^ 1], loads, on_domain=list(items))
    _add_stronger_filters(builder, packing)


def _add_stronger_filters(builder: Builder, packing: Packing) -> None:
    options = builder.options or Options()
    # Weights of one leave no gaps between their sums.
    if packing.makes_holes and packing.weights[0] > 1:
        add_knapsack(builder, packing, options)
    add_bound_check(builder, packing)
    add_arcflow_check(builder, packing)


def _new_packing(
    builder: Builder, loads: Sequence[int], items: dict[int, int], first: int, count: int | None
) -> Packing:
    total = sum(items.values())
    capacity = max(0, min(total, max(map(builder.upper, loads))))
    totals = zeros(TOTAL_WORDS)
    totals[[UNPACKED_COUNT, UNPACKED_WEIGHT]] = len(items), total
    return Packing(
        items=ints(list(items)),
        weights=ints(list(items.values())),
        loads=ints(loads),
        first=first,
        count=builder.constant(len(loads)) if count is None else count,
        is_counted=count is not None,
        total_weight=total,
        capacity=capacity,
        makes_holes=len(items) * len(loads) <= MOST_HOLES,
        sums_fit=len(loads) * capacity < 1 << 61,
        bin_of=np.full(len(items), UNPACKED, np.int64),
        packed=zeros(len(loads)),
        totals=totals,
        possible_steps=zeros(len(loads) + 1),
        heaviest=zeros(len(loads)),
        possible=zeros(len(loads)),
        chosen=zeros(len(items)),
        unseen_steps=zeros(len(loads) + 1),
    )
