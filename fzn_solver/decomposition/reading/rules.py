"""Turns forms over a block's atoms into the rules and charges of a mode, in lowest terms."""

from collections import defaultdict
from collections.abc import Iterator
from math import gcd
from typing import TypeAlias

from fzn_solver.decomposition.reading.cases import Case
from fzn_solver.decomposition.reading.forms import Form
from fzn_solver.decomposition.reading.probing import Unreadable
from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.packer.problem import Amounts, Curve, Measure, Mode, Rule, amounts, span

# By variable of the block: a limit's number, and the sign that makes the variable a cost.
Limits: TypeAlias = dict[int, tuple[int, int]]
_Terms: TypeAlias = tuple[tuple[int, int], ...]  # (atom, coefficient)
_Key: TypeAlias = tuple[_Terms, int | None, int]  # Of a rule: its terms, limit and slope.
_MOST_STEP_MODES = 12
_MOST_PAIRS = 10_000
_FEWEST_SWITCHED = 3


def _tight_span(measure: Measure, copies: dict[int, int]) -> tuple[int, int]:
    """It sees that a group's weights and its presence go together."""
    (low, high), weights = span(measure, copies), dict(measure.weights)
    if len(measure.peaks) != 1 or measure.constant:
        return low, high
    [(factor, heights)] = measure.peaks
    if weights.keys() != dict(heights).keys() or any(w * factor > 0 for w in weights.values()):
        return low, high
    alone = [0, *(factor * height + weights[item] for item, height in heights)]
    least_peak = factor * min(height for _, height in heights)
    if factor > 0:
        return min(low + least_peak, 0), max(alone)
    return min(alone), max(high + least_peak, 0)


class Draft:
    """The mode of one case, while its rules are being gathered."""

    def __init__(self, case: Case, limits: Limits) -> None:
        block, sums, bounds, items = case.block, case.sums, case.bounds, case.items
        self._sums, self._limits, self._bounds, self._block = sums, limits, bounds, block
        allowed, self._singles = dict(block.copies), case.singles
        self._copies = {item: allowed[item] for item in items}
        self._peaks: dict[Amounts, int] = {}
        self._heights: dict[int, Amounts] = {}
        self.atoms = {*sums, *limits}
        self.conflicts = set(block.conflicts) if items else set()
        # The least and the most.
        self._ranges: dict[_Key, list[int | None]] = {}
        for variable, weights in sums.items():
            if len(weights) == 1 and weights[0][0] in self._copies:
                item = weights[0][0]
                self._copies[item] = min(self._copies[item], bounds.upper[variable])
            self.require(Form({variable: 1}, -bounds.upper[variable]))
            self.require(Form({variable: -1}, bounds.lower[variable]))

    def peak(self, heights: dict[int, int]) -> int:
        """The atom for the greatest of these heights among the items present."""
        key = amounts(heights)
        atom = self._peaks.setdefault(key, len(self._bounds.lower) + len(self._peaks))
        self._heights[atom] = key
        self.atoms.add(atom)
        return atom

    def _without_limits(self, form: Form, keeps_one: bool) -> tuple[Form, int | None, int]:
        """A form that is no greater, and the one limit and its slope that are left out of it."""
        terms, constant, kept, slope = dict(form.terms), form.constant, None, 0
        for variable in [x for x in terms if x in self._limits]:
            factor, (number, sign) = terms.pop(variable), self._limits[variable]
            if keeps_one and kept is None and factor * sign < 0:
                kept, slope = number, abs(factor)
            else:
                constant += (
                    factor * (self._bounds.lower if factor > 0 else self._bounds.upper)[variable]
                )
        return Form(terms, constant), kept, slope

    def require(self, form: Form) -> None:
        """The form is at most zero."""
        (terms, constant), limit, slope = self._without_limits(form, keeps_one=True)
        if max(map(abs, (constant, slope, *terms.values()))) > LARGEST << 10:
            return
        divisor = max(gcd(slope, *terms.values()), 1)
        sign = -1 if terms and terms[min(terms)] < 0 else 1
        key = tuple(sorted((atom, sign * factor // divisor) for atom, factor in terms.items()))
        ends = self._ranges.setdefault((key, limit, slope // divisor), [None, None])
        most, old = -constant // divisor, ends[sign > 0]
        ends[sign > 0] = sign * (most if old is None else min(most, sign * old))

    def _measure(self, terms: _Terms, extra: Amounts = ()) -> Measure:
        if not self._copies:
            return Measure()
        if len(terms) == 1 and terms[0][1] == 1 and terms[0][0] in self._sums and not extra:
            return Measure(self._sums[terms[0][0]])
        weights, peaks = defaultdict(int, extra), []
        for atom, factor in terms:
            heights = self._heights.get(atom)
            if heights and (len(heights) > 1 or self._copies.get(heights[0][0], 0) > 1):
                peaks.append((factor, heights))
            else:
                for item, weight in heights or self._sums[atom]:
                    weights[item] += factor * weight
        return Measure(amounts(weights), tuple(sorted(peaks)))

    def charge(self, form: Form, weights: Amounts) -> Measure:
        terms, constant = self._without_limits(form, keeps_one=False)[0]
        measure = self._measure(tuple(terms.items()), weights)._replace(constant=constant)
        measure = measure._replace(
            weights=tuple(pair for pair in measure.weights if pair[0] in self._copies)
        )
        if max(map(abs, span(measure, self._copies))) > LARGEST:
            raise Unreadable
        return measure

    def _merge_switched_limits(self) -> None:
        """Limits on a sum that items switch on, as in big-M rows, are one on it and a peak."""
        # By sum: the rule, the item, and the most of the sum without it and with it.
        switched: dict[int, list[tuple[_Key, int, int, int]]] = defaultdict(list)
        for key, (least, most) in self._ranges.items():
            terms, limit, _ = key
            if len(terms) == 2 and (least, limit) == (None, None) and most is not None:
                for (total, factor), (count, weight) in (terms, terms[::-1]):
                    item = self._singles.get(count, -1)
                    is_sum = len(self._sums.get(total, ())) > 1
                    if is_sum and self._copies.get(item) == 1 and min(factor, weight) > 0:
                        switched[total].append(
                            (key, item, most // factor, (most - weight) // factor)
                        )
        for total, rules in switched.items():
            top = min(self._bounds.upper[total], *(without for _, _, without, _ in rules))
            heights: dict[int, int] = {}
            for key, item, _, within in rules if len(rules) >= _FEWEST_SWITCHED else ():
                del self._ranges[key]
                heights[item] = max(heights.get(item, 0), top - within)
            if heights:
                peak = {self.peak(heights): 1} if any(heights.values()) else {}
                self.require(Form({total: 1} | peak, -top))

    def _rules(self) -> list[Rule] | None:
        """None if no pattern meets them."""
        rules = []
        self._merge_switched_limits()
        for (terms, limit, slope), (least, most) in self._ranges.items():
            measure = self._measure(terms)
            low, high = _tight_span(measure, self._copies)
            if max(-low, high) > LARGEST << 12:
                continue
            give = 0 if limit is None else slope * self._least_of_limit(limit)
            least = None if least is None or least - give <= low else least
            most = None if most is None or most + give >= high else most
            is_missed = (least is not None and least > high) or (most is not None and most < low)
            if limit is None and is_missed:
                return None
            rule = Rule(measure, least, most, limit, slope)
            if self._is_conflict(rule):
                self.conflicts.add((measure.weights[0][0], measure.weights[1][0]))
            elif (pairs := self._as_conflicts(rule)) is not None:
                self.conflicts.update(pairs)
            elif (least is not None or most is not None) and not self._is_idle(rule):
                rules.append(rule)
        return rules

    def _least_of_limit(self, limit: int) -> int:
        [(variable, sign)] = [(x, own[1]) for x, own in self._limits.items() if own[0] == limit]
        declared = self._block.model
        return declared.lower[variable] if sign > 0 else -declared.upper[variable]

    def _is_conflict(self, rule: Rule) -> bool:
        """Whether a rule that some pattern breaks just keeps two items apart."""
        (weights, peaks, _), least, most, limit, _ = rule
        if len(weights) != 2 or peaks or most is None or (least, limit) != (None, None):
            return False
        return all(0 < weight <= most and self._copies.get(item) == 1 for item, weight in weights)

    def _as_conflicts(self, rule: Rule) -> list[tuple[int, int]] | None:
        """The pairs that break a limit on two peaks, or on a peak and one item, if that is all."""
        (weights, peaks, _), least, most, limit, _ = rule
        if len(weights) + len(peaks) != 2 or not peaks or not rule.measure.is_rising:
            return None
        parts = [[(item, weight * height) for item, height in own] for weight, own in peaks]
        first, second = (*parts, list(weights))[:2]
        if most is None or (least, limit) != (None, None) or len(first) * len(second) > _MOST_PAIRS:
            return None
        alone = (((item, self._copies.get(item, 1)),) for item, _ in first + second)
        if any(rule.measure.of(pattern) > most for pattern in alone):
            return None
        pairs = [(a, b) for a, one in first for b, other in second if one + other > most]
        return pairs if not weights or len(pairs) == len(first) else None

    def _is_idle(self, rule: Rule) -> bool:
        """Whether it is a rule on one item that every number of copies meets."""
        (weights, peaks, _), limit = rule.measure, rule.limit
        items = {item for table in (weights, *(own for _, own in peaks)) for item, _ in table}
        if len(items) != 1 or limit is not None:
            return False
        [item] = items
        patterns = ((), ((item, 1),), ((item, max(self._copies.get(item, 0), 1)),))
        return all(rule.allows(rule.measure.of(pattern), ()) for pattern in patterns)

    def modes(self, charges: list[Measure], curves: list[Curve]) -> Iterator[Mode]:
        """A curve of a few steps makes a mode of each, so that branching can count them."""
        if (rules := self._rules()) is None:
            return
        copies, conflicts = amounts(self._copies), frozenset(self.conflicts)
        copies = self._block.copies if copies == self._block.copies else copies
        mode = Mode(copies, tuple(rules), charges[0], tuple(curves), conflicts, tuple(charges[1:]))
        if len(curves) != 1 or len(curves[0].starts) > _MOST_STEP_MODES:
            yield mode
            return
        [(measure, starts, costs)] = curves
        is_rising = list(costs) == sorted(cost for cost in costs if cost is not None)
        for start, end, cost in zip(starts, [*starts[1:], None], costs, strict=True):
            if cost is not None:
                least = None if is_rising or start == starts[0] else start
                step = Rule(measure, least, None if end is None else end - 1)
                yield mode._replace(
                    rules=(*rules, step),
                    cost=mode.cost._replace(constant=mode.cost.constant + cost),
                    curves=(),
                )
