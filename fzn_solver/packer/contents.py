"""One bin that is filled and emptied like a stack, and knows whether its mode allows that."""

import numpy as np

from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import wrapping_add, wrapping_multiply
from fzn_solver.native.types import Ints, Struct, zeros
from fzn_solver.packer.layout import FAR, Layout

_MIXER = 0x2545F4914F6CDD1D


class Contents(Struct):
    layout: Layout
    # What is allowed just now, which may be less than the layout says.
    copies: Ints  # By mode and item.
    low: Ints  # By gauge.
    high: Ints

    mode: int
    size: int
    stack: Ints  # The items, in the order in which they came.
    counts: Ints  # By item.
    blocks: Ints  # By item: how many of its rivals are in the bin.
    totals: Ints  # By gauge of the mode.
    unmet: int  # How many of those are out of range.
    tops: Ints  # By peak of the mode.
    old_tops: Ints
    old_top_count: int
    peak_prices: Ints  # By peak of the mode, for the caller to set,
    peak_price: int  # and their sum over `tops`.


def new_contents(layout: Layout, low: Ints, high: Ints) -> Contents:
    count = layout.item_count
    copies = layout.copies.reshape(-1, count)
    heights = np.diff(layout.first_height.reshape(-1, count + 1))
    peaks = int(np.diff(layout.first_peak).max(initial=0))
    return Contents(
        layout=layout,
        copies=layout.copies.copy(),
        low=low,
        high=high,
        stack=zeros(int(copies.sum(axis=1).max(initial=0)) + 1),
        counts=zeros(count),
        blocks=zeros(count),
        totals=zeros(int(np.diff(layout.first_gauge).max(initial=0))),
        tops=zeros(peaks),
        old_tops=zeros(int((copies * heights).sum(axis=1).max(initial=0)) + 1),
        peak_prices=zeros(peaks),
    )


@compiled
def open_bin(contents: Contents, mode: int) -> None:
    """The bin must be empty."""
    contents.mode, contents.unmet = mode, 0
    for gauge in range(contents.layout.first_gauge[mode], contents.layout.first_gauge[mode + 1]):
        contents.unmet += contents.low[gauge] > 0 or contents.high[gauge] < 0


@inline
def _shift(contents: Contents, first: int, gauge: int, amount: int) -> bool:
    """Returns whether the gauge is now too high for good."""
    low, high = contents.low[first + gauge], contents.high[first + gauge]
    old = contents.totals[gauge]
    new = contents.totals[gauge] = old + amount
    contents.unmet += int(new < low or new > high) - int(old < low or old > high)
    return new > high and contents.layout.is_rising[first + gauge] != 0


@compiled
def _set_top(contents: Contents, peak: int, top: int) -> bool:
    layout = contents.layout
    first, rise = layout.first_gauge[contents.mode], top - contents.tops[peak]
    contents.tops[peak] = top
    contents.peak_price += rise * contents.peak_prices[peak]
    peak += layout.first_peak[contents.mode]
    is_over = False
    for at in range(layout.first_effect[peak], layout.first_effect[peak + 1]):
        is_over |= _shift(contents, first, layout.effect_gauges[at], rise * layout.effects[at])
    return is_over


@inline
def may_fit(contents: Contents, item: int) -> bool:
    """A quick test that leaves out peaks and the number of copies."""
    if contents.blocks[item]:
        return False
    layout = contents.layout
    first, cell = layout.first_gauge[contents.mode], contents.mode * (layout.item_count + 1) + item
    for at in range(layout.first_weight[cell], layout.first_weight[cell + 1]):
        gauge = layout.weight_gauges[at]
        is_over = contents.totals[gauge] + layout.weights[at] > contents.high[first + gauge]
        if is_over and layout.is_rising[first + gauge]:
            return False
    return True


@compiled
def push(contents: Contents, item: int) -> bool:
    """Adds an item. False if no pattern with these contents is allowed."""
    layout = contents.layout
    first, cell = layout.first_gauge[contents.mode], contents.mode * (layout.item_count + 1) + item
    contents.stack[contents.size] = item
    contents.size += 1
    contents.counts[item] += 1
    is_over = contents.blocks[item] != 0
    for at in range(layout.first_weight[cell], layout.first_weight[cell + 1]):
        is_over |= _shift(contents, first, layout.weight_gauges[at], layout.weights[at])
    for at in range(layout.first_height[cell], layout.first_height[cell + 1]):
        peak = layout.height_peaks[at]
        contents.old_tops[contents.old_top_count] = contents.tops[peak]
        contents.old_top_count += 1
        if layout.heights[at] > contents.tops[peak]:
            is_over |= _set_top(contents, peak, layout.heights[at])
    blocks = contents.blocks
    for rival in layout.rivals[layout.first_rival[cell] : layout.first_rival[cell + 1]]:
        blocks[rival] += 1
    return not is_over


@compiled
def pop(contents: Contents) -> int:
    layout = contents.layout
    contents.size -= 1
    item = contents.stack[contents.size]
    contents.counts[item] -= 1
    first, cell = layout.first_gauge[contents.mode], contents.mode * (layout.item_count + 1) + item
    for at in range(layout.first_weight[cell], layout.first_weight[cell + 1]):
        _shift(contents, first, layout.weight_gauges[at], -layout.weights[at])
    for at in range(layout.first_height[cell + 1] - 1, layout.first_height[cell] - 1, -1):
        contents.old_top_count -= 1
        top = contents.old_tops[contents.old_top_count]
        if top != contents.tops[layout.height_peaks[at]]:
            _set_top(contents, layout.height_peaks[at], top)
    blocks = contents.blocks
    for rival in layout.rivals[layout.first_rival[cell] : layout.first_rival[cell + 1]]:
        blocks[rival] -= 1
    return item


@compiled
def empty(contents: Contents) -> None:
    while contents.size:
        pop(contents)


@inline
def last_at_most(values: Ints, first: int, end: int, value: int) -> int:
    """The last place in a rising stretch whose value is no greater; or else the first."""
    span = end - first
    while span > 1:
        step = span >> 1
        first += step if values[first + step] <= value else 0
        span -= step
    return first


@inline
def step_cost(layout: Layout, gauge: int, total: int) -> int:
    first, end = layout.first_step[gauge], layout.first_step[gauge + 1]
    return layout.step_costs[last_at_most(layout.step_starts, first, end, total)]


@compiled
def curve_cost(contents: Contents) -> int:
    """FAR if a curve forbids the contents."""
    layout, total = contents.layout, 0
    for gauge in range(layout.curve_counts[contents.mode]):
        cost = step_cost(layout, layout.first_gauge[contents.mode] + gauge, contents.totals[gauge])
        if cost == FAR:
            return FAR
        total += cost
    return total


@compiled
def charge_without_items(contents: Contents, number: int) -> int:
    """The constant and the peaks of one of the mode's charges."""
    layout = contents.layout
    total = layout.fixed_charges[contents.mode * layout.charge_count + number]
    first = layout.first_peak[contents.mode]
    for peak in range(first, layout.first_peak[contents.mode + 1]):
        price = layout.peak_charges[peak * layout.charge_count + number]
        total += contents.tops[peak - first] * price
    return total


@compiled
def plain_cost(contents: Contents) -> int:
    """Without curves and rulings."""
    total, layout = charge_without_items(contents, 0), contents.layout
    for item in contents.stack[: contents.size]:
        total += layout.item_costs[contents.mode * layout.item_count + item]
    return total


def item_keys(item_count: int) -> Ints:
    """A pattern's key is the wrapping sum of its items' keys."""
    mixed = (np.arange(item_count) + 1) * _MIXER
    return (mixed ^ (mixed >> 29)) * _MIXER


@inline
def item_key(item: int) -> int:
    mixed = wrapping_multiply(item + 1, _MIXER)
    return wrapping_multiply(mixed ^ (mixed >> 29), _MIXER)


@compiled
def _ruled_cost(contents: Contents) -> int:
    """What a referee has said of just this pattern, or -FAR."""
    layout, key = contents.layout, 0
    for item in contents.stack[: contents.size]:
        key = wrapping_add(key, item_key(item))
    ruling = last_at_most(layout.ruling_keys, 0, len(layout.ruling_keys), key)
    while ruling >= 0 and layout.ruling_keys[ruling] == key:
        size = 0
        is_same = layout.ruling_classes[ruling] == layout.classes[contents.mode]
        for at in range(layout.first_ruled[ruling], layout.first_ruled[ruling + 1]):
            is_same &= contents.counts[layout.ruled_items[at]] == layout.ruled_counts[at]
            size += layout.ruled_counts[at]
        if is_same and size == contents.size:
            return layout.ruling_costs[ruling]
        ruling -= 1
    return -FAR


@compiled
def surcharge(contents: Contents) -> int:
    """What curves and rulings add to the first charge; FAR if the contents are not allowed."""
    if contents.unmet:
        return FAR
    extra = curve_cost(contents)
    if extra == FAR or not contents.layout.has_rulings[contents.mode]:
        return extra
    ruled = _ruled_cost(contents)
    return FAR if ruled == FAR else max(extra, ruled - plain_cost(contents))
