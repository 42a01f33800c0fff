"""Integer rows that every solution of a model satisfies, and the 0/1 columns for `x = v`.

A column is a variable of the model, or a new one that constraints in `extension` define. So an
engine that has those constraints can prune any column, and explain it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from fzn_solver.model.problem import Model

# scale * variable + offset. A constant has a scale of zero.
View: TypeAlias = tuple[int, int, int]
Terms: TypeAlias = Iterable[tuple[int, View]]

NEVER: View = (0, 0, 0)
ALWAYS: View = (0, 0, 1)
LARGEST = 1 << 58  # Of a column's bounds.
_MOST_NEW_VARIABLES = 60_000


class Row(NamedTuple):
    """sum(coefficient * column) is at most the bound, or equal to it."""

    terms: dict[int, int]
    bound: int
    is_equation: bool


def negated(literal: View) -> View:
    variable, scale, offset = literal
    return variable, -scale, 1 - offset


class Formulation:
    def __init__(self, model: Model, lower: Sequence[int], upper: Sequence[int]) -> None:
        """The bounds may be narrower than the model's; the rows hold only within them."""
        self.extension = Model(list(lower), list(upper))
        self.lower, self.upper = self.extension.lower, self.extension.upper
        self.rows: list[Row] = []
        self.size = 0  # Of all the rows, in terms.
        self.circuits: list[list[list[View]]] = []  # For each, whether i is followed by j.
        self.indicators: dict[int, dict[int, View]] = {}  # By variable and value.
        self.encoded: set[int] = set()  # These have an indicator for every value.
        self.products: dict[View, dict[View, View]] = {}  # By a factor, and then by a 0/1 one.
        self.has_unbounded_rows = False  # Some were left out for want of a bound.
        self._ranges = model.ranges
        self.model_count = len(lower)
        self._views: dict[int, View] = {}

    def view(self, variable: int) -> View:
        if self.lower[variable] == self.upper[variable]:
            return 0, 0, self.lower[variable]
        scale, offset = 1, 0
        while variable in self._views:
            variable, factor, shift = self._views[variable]
            scale, offset = scale * factor, offset + scale * shift
        return variable, scale, offset

    def views(self, variables: Iterable[int]) -> list[View]:
        return list(map(self.view, variables))

    def substitute(self, left: View, right: View) -> bool:
        """Takes it that the two are equal. False if neither can stand for the other's variable."""
        for (own, scale, offset), (other, factor, shift) in ((left, right), (right, left)):
            if abs(scale) == 1 and factor and own != other and own not in self.indicators:
                self._views[own] = other, scale * factor, scale * (shift - offset)
                return True
        return False

    def span(self, view: View) -> tuple[int, int]:
        variable, scale, offset = view
        ends = scale * self.lower[variable] + offset, scale * self.upper[variable] + offset
        return ends if scale >= 0 else ends[::-1]

    def _runs(self, variable: int) -> list[tuple[int, int]]:
        low, high = self.lower[variable], self.upper[variable]
        runs = self._ranges.get(variable, ((low, high),))
        return [(max(a, low), min(b, high)) for a, b in runs if a <= high and b >= low]

    def ends(self, view: View) -> list[int]:
        """Like `span`, but never in a hole."""
        runs = self._runs(view[0])
        return sorted(view[1] * end + view[2] for end in (runs[0][0], runs[-1][1]))

    def width(self, view: View) -> int:
        """The number of its values."""
        return sum(last - first + 1 for first, last in self._runs(view[0])) if view[1] else 1

    def new_variable(self, lower: int, upper: int) -> int:
        return self.extension.add_variable(lower, upper)

    def has_room(self, variables: int) -> bool:
        return len(self.lower) + variables <= self.model_count + _MOST_NEW_VARIABLES

    def equals(self, view: View, value: int, known: View | None = None) -> View:
        """The truth of `view = value`. If that has no column yet, `known` becomes it."""
        variable, scale, offset = view
        if not scale:
            return ALWAYS if offset == value else NEVER
        value, remainder = divmod(value - offset, scale)
        low, high = self.lower[variable], self.upper[variable]
        if remainder or not low <= value <= high:
            return NEVER
        if high - low == 1:
            return (variable, 1, -low) if value == high else (variable, -1, high)
        indicators = self.indicators.setdefault(variable, {})
        if value not in indicators:
            if variable in self._ranges and not any(
                first <= value <= last for first, last in self._ranges[variable]
            ):
                return NEVER
            if known is None:
                known = self.new_variable(0, 1), 1, 0
                constant = self.extension.constant(value)
                self.extension.add_constraint("int_eq_reif", variable, constant, known[0])
            indicators[value] = known
        return indicators[value]

    def encoding(self, view: View, most: int) -> dict[int, View] | None:
        """An indicator for each value, unless there are more values than this."""
        variable, scale, offset = view
        if not scale:
            return {offset: ALWAYS}
        if variable not in self.encoded:
            width = self.width(view)
            if width > most or not self.has_room(width):
                return None
            self.encoded.add(variable)
        values = (value for a, b in self._runs(variable) for value in range(a, b + 1))
        return {scale * v + offset: self.equals((variable, 1, 0), v) for v in values}

    def combine(self, terms: Terms) -> tuple[dict[int, int], int]:
        """The coefficient of each column, and the constant."""
        combined: dict[int, int] = {}
        constant = 0
        for coefficient, (variable, scale, offset) in terms:
            constant += coefficient * offset
            if scale:
                combined[variable] = combined.get(variable, 0) + coefficient * scale
        if not all(combined.values()):
            combined = {variable: each for variable, each in combined.items() if each}
        return combined, constant

    def _greatest(self, terms: dict[int, int]) -> int:
        lower, upper = self.lower, self.upper
        return sum(each * (upper[x] if each > 0 else lower[x]) for x, each in terms.items())

    def _add(self, terms: dict[int, int], bound: int, is_equation: bool) -> None:
        lower, upper = self.lower, self.upper
        if any(lower[x] < -LARGEST or upper[x] > LARGEST for x in terms):
            self.has_unbounded_rows = True
        elif len(terms) > 1:
            self.rows.append(Row(terms, bound, is_equation))
            self.size += len(terms)

    def at_most(self, terms: Terms, bound: int, condition: View = ALWAYS) -> None:
        """condition -> sum <= bound, with the least coefficient that the bounds allow."""
        combined, constant = self.combine(terms)
        bound -= constant
        excess = self._greatest(combined) - bound
        variable, scale, offset = condition
        if excess <= 0 or not (scale or offset):
            return
        if scale:
            combined[variable] = combined.get(variable, 0) + excess * scale
            bound += excess * (1 - offset)
            if not combined[variable]:
                del combined[variable]
        self._add(combined, bound, False)

    def at_least(self, terms: Terms, bound: int, condition: View = ALWAYS) -> None:
        self.at_most([(-coefficient, view) for coefficient, view in terms], -bound, condition)

    def equal(
        self, terms: Sequence[tuple[int, View]], total: int, condition: View = ALWAYS
    ) -> None:
        if condition[1]:
            self.at_most(terms, total, condition)
            self.at_least(terms, total, condition)
        elif condition[2]:
            combined, constant = self.combine(terms)
            self._add(combined, total - constant, True)

    def link_indicators(self, wanted: Iterable[int]) -> None:
        """Ties the indicators together and, where another row needs it, to their variable."""
        used = set(wanted).union(*(row.terms for row in self.rows))
        for variable, indicators in self.indicators.items():
            whole, count = (variable, 1, 0), [(1, each) for each in indicators.values()]
            if len(indicators) == self.width(whole):
                self.equal(count, 1)
                self._link_all(variable, used)
                continue
            self.at_most(count, 1)
            runs = self._runs(variable)
            low = next(v for a, b in runs for v in range(a, b + 1) if v not in indicators)
            high = next(
                v for a, b in runs[::-1] for v in range(b, a - 1, -1) if v not in indicators
            )
            for add, end in ((self.at_least, low), (self.at_most, high)):
                add([(1, whole), *((end - v, each) for v, each in indicators.items())], end)

    def _link_all(self, variable: int, used: set[int]) -> None:
        indicators, low = self.indicators[variable], self.lower[variable]
        if variable in used:
            self.equal([(1, (variable, 1, 0)), *((low - v, b) for v, b in indicators.items())], low)
        for factor, products in self.products.items() if len(indicators) > 1 else ():
            if all(each in products for each in indicators.values()):
                # One value is taken, so the products with all of them add up to the factor.
                self.equal([(-1, factor), *((1, products[b]) for b in indicators.values())], 0)
