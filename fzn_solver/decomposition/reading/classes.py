"""Tidies the modes of a bin into a class: what idleness costs, and which modes are never needed."""

from collections import Counter
from typing import NamedTuple

from fzn_solver.packer.problem import Measure, Mode, Rule, amounts, charges_of, span


class Kind(NamedTuple):
    """A class without its bins."""

    modes: tuple[Mode, ...]
    idle: tuple[int, ...] | None  # The charges of an idle bin, which the modes' are counted from.


def _less(mode: Mode, amounts_paid: tuple[int, ...]) -> Mode:
    cost, *links = (
        each._replace(constant=each.constant - paid)
        for each, paid in zip(charges_of(mode), amounts_paid, strict=True)
    )
    return mode._replace(cost=cost, links=tuple(links))


def _merged_rules(mode: Mode) -> dict[tuple[Measure, int | None, int], tuple[float, float]]:
    ends: dict[tuple[Measure, int | None, int], tuple[float, float]] = {}
    for measure, least, most, limit, slope in mode.rules:
        low, high = ends.get((measure, limit, slope), (-float("inf"), float("inf")))
        ends[measure, limit, slope] = (
            low if least is None else max(low, least),
            high if most is None else min(high, most),
        )
    return ends


def _most_excess(own: Measure, rival: Measure, mode: Mode) -> float:
    """How far one charge can be above another in the mode, going by a rule on their difference."""
    if own.weights == rival.weights:
        return own.constant - rival.constant
    differences = Counter(dict(own.weights))
    differences.subtract(dict(rival.weights))
    difference = amounts(differences)
    for (measure, limit, _), ends in _merged_rules(mode).items():
        if limit is None and measure.weights and not measure.peaks:
            factor = difference[0][1] // measure.weights[0][1]
            if difference == tuple((item, factor * weight) for item, weight in measure.weights):
                return own.constant - rival.constant + factor * ends[factor > 0]
    return float("inf")


def _is_as_good(mode: Mode, other: Mode) -> bool:
    """Whether it allows all that the other does, at no greater charges."""
    if mode.curves != other.curves or not mode.conflicts <= other.conflicts:
        return False
    for own, rival in zip(charges_of(mode), charges_of(other), strict=True):
        if own.peaks != rival.peaks or _most_excess(own, rival, other) > 0:
            return False
    copies, theirs = dict(mode.copies), _merged_rules(other)
    return all(count <= copies.get(item, 0) for item, count in other.copies) and all(
        key in theirs and low <= theirs[key][0] and theirs[key][1] <= high
        for key, (low, high) in _merged_rules(mode).items()
    )


def _for_any_pattern(mode: Mode, may_idle: bool) -> Mode:
    """The mode was found for bins with items. If it would be no gain to an empty one, it may as
    well allow that, and items can then be taken out freely. Otherwise it must not."""
    steps = [curve.at(0) for curve in mode.curves]
    constants = [
        mode.cost.constant + sum(filter(None, steps)),
        *(each.constant for each in mode.links),
    ]
    is_harmless = may_idle and min(constants) >= 0
    rules, needs_items = [], None in steps
    for rule in mode.rules:
        is_plain = rule.limit is None and rule.measure.is_rising
        if is_plain and rule.least is not None and rule.least > 0:
            weights = dict(rule.measure.weights)
            if is_harmless and all(weights.get(item, 0) >= rule.least for item, _ in mode.copies):
                rule = rule._replace(least=None)
            needs_items |= rule.least is not None
        if rule.least is not None or rule.most is not None:
            rules.append(rule)
    if not (is_harmless or needs_items):
        rules.append(Rule(Measure(amounts(dict.fromkeys(dict(mode.copies), 1))), least=1))
    return mode._replace(rules=tuple(rules))


def kind_of(filled: list[Mode], empty: list[Mode]) -> Kind:
    free = [tuple(each.constant for each in charges_of(mode)) for mode in empty if not mode.rules]
    idle = min(free, default=None)
    if idle is not None:
        filled, empty = ([_less(mode, idle) for mode in modes] for modes in (filled, empty))
        empty = [mode for mode in empty if min(each.constant for each in charges_of(mode)) < 0]
    kept: list[Mode] = []
    for mode in [*(_for_any_pattern(mode, idle is not None) for mode in filled), *empty]:
        if not any(_is_as_good(other, mode) for other in kept):
            kept = [other for other in kept if not _is_as_good(mode, other)] + [mode]
    return Kind(tuple(kept), idle)


def without_rank(kind: Kind, limit: int) -> tuple[Kind, int] | None:
    """If every mode raises the limit to some rank whatever it holds: the rest, and that rank."""
    ranks, modes = [], []
    for mode in kind.modes:
        own = [rule for rule in mode.rules if rule.limit == limit and rule.measure == Measure()]
        if len(own) != 1 or own[0].most is None or own[0].least is not None:
            return None
        ranks.append(-(own[0].most // own[0].slope))
        modes.append(mode._replace(rules=tuple(rule for rule in mode.rules if rule is not own[0])))
    return (kind._replace(modes=tuple(modes)), ranks[0]) if len(set(ranks)) == 1 else None


def highest_need(kinds: list[Kind], limit: int) -> int | None:
    """A value of the limit at which no rule binds."""
    needs = []
    for mode in (mode for kind in kinds for mode in kind.modes):
        for rule in mode.rules:
            if rule.limit == limit:
                low, high = span(rule.measure, dict(mode.copies))
                excesses = [] if rule.least is None else [rule.least - low]
                excesses += [] if rule.most is None else [high - rule.most]
                needs.append(-(-max(excesses) // rule.slope))
    return max(needs, default=None)
