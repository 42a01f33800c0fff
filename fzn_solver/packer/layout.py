"""A problem's modes as flat arrays, for compiled code.

Modes are numbered through all classes. A mode's *gauges* are its distinct measures, those with
curves first. Its *charges* are its cost and then what it adds to each link.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.packer.families import by_family, exclusive_sets, is_one_family, label_families
from fzn_solver.packer.problem import Amounts, Measure, Mode, Problem, span

FAR = 1 << 61  # No limit, or a forbidden cost.
_Array = np.ndarray


class Layout(Struct):
    item_count: int
    charge_count: int
    classes: Ints  # By mode.
    copies: Ints  # By mode and item.
    order: Ints  # By mode: the items, those that matter most first.
    families: Ints  # By mode and item, as `label_families` gives them. Members are neighbours.
    fixed_charges: Ints  # By mode and charge.
    item_costs: Ints  # By mode and item.
    peak_charges: Ints  # By peak and charge.

    first_gauge: Ints  # By mode.
    curve_counts: Ints
    is_rising: Ints  # By gauge.
    has_peaks: Ints
    reaches: Ints  # No total is larger in size.
    is_family: Ints  # It only keeps the members of one family apart.
    first_step: Ints  # By gauge, into the next two.
    step_starts: Ints
    step_costs: Ints
    cheapest_steps: Ints  # By gauge.

    # Each `first_` array is by mode and item, with one more place for each mode. Gauges and
    # peaks are counted from the mode's first.
    first_weight: Ints
    weight_gauges: Ints
    weights: Ints
    first_height: Ints
    height_peaks: Ints
    heights: Ints
    first_share: Ints  # What the item adds to links, which are counted from zero.
    share_links: Ints
    shares: Ints
    first_rival: Ints
    rivals: Ints

    first_peak: Ints  # By mode.
    first_effect: Ints  # By peak, into the gauges that it counts towards.
    effect_gauges: Ints
    effects: Ints

    # The patterns that a referee has priced, sorted by `pattern_key`.
    has_rulings: Ints  # By mode.
    ruling_keys: Ints
    ruling_classes: Ints
    ruling_costs: Ints
    first_ruled: Ints
    ruled_items: Ints
    ruled_counts: Ints


class _Shape(NamedTuple):
    """What modes with the same measures have in common."""

    weights: tuple[Ints, Ints, Ints]
    heights: tuple[Ints, Ints, Ints]
    peaks: list[Amounts]
    effects: list[list[tuple[int, int]]]
    order: Ints
    families: Ints
    is_family: Ints


def _pairs(pairs: Sequence[tuple[int, int]]) -> Ints:
    return ints(pairs).reshape(-1, 2)


def dense(by_item: Amounts, item_count: int) -> Ints:
    vector, pairs = zeros(item_count), _pairs(by_item)
    vector[pairs[:, 0]] = pairs[:, 1]
    return vector


def by_item(lists: Sequence[Sequence[tuple[int, int]]], item_count: int) -> tuple[Ints, Ints, Ints]:
    """Turns lists of (item, number) inside out: each item's start, then the lists and numbers."""
    pairs = _pairs([pair for each in lists for pair in each])
    owners = np.repeat(np.arange(len(lists)), [len(each) for each in lists])
    order = np.argsort(pairs[:, 0], kind="stable")
    starts = np.searchsorted(pairs[order, 0], np.arange(item_count + 1))
    return starts, owners[order], pairs[order, 1]


def gauges_of(mode: Mode) -> list[Measure]:
    """Without their constants. A measure with two curves comes twice."""
    curved = [curve.measure._replace(constant=0) for curve in mode.curves]
    ruled = dict.fromkeys(rule.measure._replace(constant=0) for rule in mode.rules)
    return curved + [measure for measure in ruled if measure not in curved]


def _shape(
    gauges: tuple[Measure, ...],
    charged: tuple[Amounts, ...],
    exclusive: tuple[tuple[int, ...], ...],
    item_count: int,
) -> _Shape:
    effects: dict[Amounts, list[tuple[int, int]]] = {heights: [] for heights in charged}
    sizes = np.zeros(item_count)
    for number, gauge in enumerate(gauges):
        for weight, heights in gauge.peaks:
            effects.setdefault(heights, []).append((number, weight))
        if 2 * len(gauge.weights) > item_count or len(gauges) < 32:
            weights = np.abs(dense(gauge.weights, item_count))
            sizes += weights / max(weights.max(initial=0), 1)
    # The tallest first, so that a search pays for a peak with its first item.
    varied = max(effects, key=lambda heights: len({pair[1] for pair in heights}), default=())
    tallness = dense(varied if len({pair[1] for pair in varied}) > 1 else (), item_count)
    families = zeros(item_count)
    if not tallness.any():
        families = label_families(list(effects), exclusive, item_count)
    return _Shape(
        by_item([gauge.weights for gauge in gauges], item_count),
        by_item(list(effects), item_count),
        list(effects),
        list(effects.values()),
        by_family(np.lexsort((-sizes, -tallness)), families),
        families,
        ints([is_one_family(gauge, exclusive, families) for gauge in gauges]),
    )


def _reach(gauge: Measure, copies: Amounts) -> int:
    least, most = span(gauge, dict(copies))
    return min(most - least, FAR)


def _rivals(conflicts: frozenset[tuple[int, int]], item_count: int) -> tuple[Ints, Ints]:
    pairs = _pairs(list(conflicts))
    pairs = np.unique(np.concatenate([pairs @ [item_count, 1], pairs @ [1, item_count]]))
    return np.searchsorted(pairs, item_count * np.arange(item_count + 1)), pairs % item_count


def _joined(parts: Sequence[_Array]) -> Ints:
    return np.concatenate([zeros(0), *parts])


def _shared(parts: Sequence[tuple[Ints, ...]], width: int) -> list[Ints]:
    """Joins sparse tables, each its starts and `width` columns. A repeated one is stored once."""
    distinct = {id(part): part for part in parts}
    sizes = [len(part[1]) for part in distinct.values()]
    offsets = dict(zip(distinct, np.cumsum([0, *sizes]), strict=False))
    columns = [_joined([part[at] for part in distinct.values()]) for at in range(1, width + 1)]
    return [_joined([part[0] + offsets[id(part)] for part in parts]), *columns]


def starts_of(sizes: Sequence[int]) -> Ints:
    return np.cumsum(ints([0, *sizes]))


def all_modes(problem: Problem) -> list[Mode]:
    return [mode for each in problem.classes for mode in each.modes]


def lay_out(problem: Problem) -> Layout:
    count, modes = len(problem.least), all_modes(problem)
    shape_of, rivals_of, vector_of = cache(_shape), cache(_rivals), cache(dense)
    reach_of = cache(_reach)
    gauges = [tuple(gauges_of(mode)) for mode in modes]
    charges = [(mode.cost, *mode.links) for mode in modes]
    charged = (tuple(heights for each in paid for _, heights in each.peaks) for paid in charges)
    shapes = [
        shape_of(*parts, count)
        for parts in zip(gauges, charged, map(exclusive_sets, modes), strict=True)
    ]
    layout = Layout(
        item_count=count,
        charge_count=1 + len(problem.links),
        classes=ints([number for number, each in enumerate(problem.classes) for _ in each.modes]),
        copies=_joined([vector_of(mode.copies, count) for mode in modes]),
        order=_joined([shape.order for shape in shapes]),
        families=_joined([shape.families for shape in shapes]),
        fixed_charges=ints([each.constant for paid in charges for each in paid]),
        item_costs=_joined([vector_of(mode.cost.weights, count) for mode in modes]),
        peak_charges=_joined(list(map(_peak_charges, shapes, charges))),
        first_gauge=starts_of([len(own) for own in gauges]),
        is_rising=ints([gauge.is_rising for own in gauges for gauge in own]),
        has_peaks=ints([bool(gauge.peaks) for own in gauges for gauge in own]),
        reaches=ints(
            [
                reach_of(gauge, mode.copies)
                for mode, own in zip(modes, gauges, strict=True)
                for gauge in own
            ]
        ),
        is_family=_joined([shape.is_family for shape in shapes]),
        first_peak=starts_of([len(shape.peaks) for shape in shapes]),
        first_effect=starts_of([len(each) for shape in shapes for each in shape.effects]),
        has_rulings=zeros(len(modes)),
    )
    effects = _pairs([pair for shape in shapes for each in shape.effects for pair in each])
    layout.effect_gauges, layout.effects = effects.T.copy()
    layout.first_weight, layout.weight_gauges, layout.weights = _shared(
        [shape.weights for shape in shapes], 2
    )
    layout.first_height, layout.height_peaks, layout.heights = _shared(
        [shape.heights for shape in shapes], 2
    )
    shares_of = cache(by_item)
    layout.first_share, layout.share_links, layout.shares = _shared(
        [shares_of(tuple(link.weights for link in mode.links), count) for mode in modes], 2
    )
    layout.first_rival, layout.rivals = _shared(
        [rivals_of(mode.conflicts, count) for mode in modes], 1
    )
    _lay_out_curves(layout, modes)
    return layout


def _peak_charges(shape: _Shape, charges: tuple[Measure, ...]) -> Ints:
    table = np.zeros((len(shape.peaks), len(charges)), np.int64)
    places = {heights: place for place, heights in enumerate(shape.peaks)}
    for number, charge in enumerate(charges):
        for weight, heights in charge.peaks:
            table[places[heights], number] += weight
    return table.ravel()


def _lay_out_curves(layout: Layout, modes: list[Mode]) -> None:
    sizes, cheapest = zeros(len(layout.is_rising)), zeros(len(layout.is_rising))
    starts, costs = [], []
    for first, mode in zip(layout.first_gauge.tolist(), modes, strict=False):
        for gauge, curve in enumerate(mode.curves, first):
            starts.append(ints(curve.starts) - curve.measure.constant)
            costs.append(ints([FAR if cost is None else cost for cost in curve.costs]))
            sizes[gauge] = len(curve.starts)
            cheapest[gauge] = min((cost for cost in curve.costs if cost is not None), default=0)
    layout.curve_counts = ints([len(mode.curves) for mode in modes])
    layout.first_step, layout.cheapest_steps = starts_of(sizes.tolist()), cheapest
    layout.step_starts, layout.step_costs = _joined(starts), _joined(costs)


class Ranges:
    """The values that each gauge may take, which depend on the limits."""

    def __init__(self, problem: Problem) -> None:
        self.gauges: list[Measure] = []
        rows = []
        for mode in all_modes(problem):
            first = len(self.gauges)
            self.gauges += gauges_of(mode)
            places = {gauge: place for place, gauge in enumerate(self.gauges[first:], first)}
            for measure, least, most, limit, slope in mode.rules:
                rows.append(
                    (
                        places[measure._replace(constant=0)],
                        -FAR if least is None else least - measure.constant,
                        FAR if most is None else most - measure.constant,
                        -1 if limit is None else limit,
                        slope,
                    )
                )
        self._rules = ints(rows).reshape(-1, 5).T

    def under(self, limits: Sequence[int]) -> tuple[Ints, Ints]:
        places, least, most, limit, slopes = self._rules
        give = slopes * ints([*limits, 0])[limit]
        low, high = np.full(len(self.gauges), -FAR), np.full(len(self.gauges), FAR)
        np.maximum.at(low, places, np.where(least > -FAR, least - give, least))
        np.minimum.at(high, places, np.where(most < FAR, most + give, most))
        return low, high
