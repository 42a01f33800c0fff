"""A random model under construction.

Every variable has a planted value, and constraints are mostly drawn so that those values satisfy
them: otherwise nearly every model would fail at the root and test nothing.
"""

from fzn_solver.model.problem import Model
from fzn_solver.model.relations import is_member
from fzn_solver.native.intrinsics import INFINITY
from tests.differential.brute_force import Solutions

LARGEST = INFINITY - 1
EXTREMES = (2**31, 2**32 + 1, 3037000500, 10**12, 2**53 + 1, 2**61, 2**62, LARGEST - 1, LARGEST)


def as_ranges(values):
    ranges = []
    for value in sorted(set(values)):
        if ranges and ranges[-1][1] == value - 1:
            ranges[-1] = (ranges[-1][0], value)
        else:
            ranges.append((value, value))
    return tuple(ranges)


class Draft:
    """With `most_rows`, it keeps all its solutions and stays within that many. Else it is large."""

    def __init__(self, rng, most_rows=None, is_extreme=False):
        self.rng = rng
        self.most_rows = most_rows
        self.is_extreme = is_extreme
        self.solutions = Solutions() if most_rows else None
        self.model = Model()
        self.planted = []
        self.booleans = set()
        self.constants = set()
        self.unwritten = set()  # Known only to brute force.
        self.pools = {False: [], True: []}  # What constraints draw on, by whether it is Boolean.
        self.noise = rng.choice([0, 0, 0.05, 0.2]) if most_rows else rng.choice([0, 0, 0, 0.01])
        self.freshness = rng.choice([0.2, 0.5, 0.8]) if most_rows else 0.03

    @property
    def is_large(self):
        return self.solutions is None

    def chance(self, probability):
        return self.rng.random() < probability

    def has_room(self, factor):
        return self.is_large or self.solutions.count * factor <= self.most_rows

    def number(self):
        """A value for an integer, often one that is in play already."""
        if self.pools[False] and self.chance(0.95 if self.is_large else 0.6):
            return self.planted[self.rng.choice(self.pools[False])]
        if self.is_extreme and self.chance(0.4):
            return self.rng.choice(EXTREMES) * self.rng.choice([1, -1])
        if not self.is_large and self.chance(0.05):
            return self.rng.choice([63, 64, 65, -64, 128, 1000, 70000])
        return self.rng.randint(-3, 5)

    def new_variable(self, domain, planted, is_boolean=False):
        if self.solutions:
            self.solutions.add_variable(domain)
        return self._declare(as_ranges(domain), planted, is_boolean)

    def constant(self, value, is_boolean=False):
        variable = self.new_variable([value], value, is_boolean)
        self.constants.add(self.pools[is_boolean].pop())
        return variable

    def variable(self, value, is_boolean=False, least=-LARGEST, avoid=()):
        """An old variable, a new one or a constant, to be planted at this value."""
        pool = [old for old in self.pools[is_boolean] if self.model.lower[old] >= least]
        if pool and self.chance(self.noise):
            return self.rng.choice(pool)
        may_repeat = self.chance(0.1)
        alike = [x for x in pool if self.planted[x] == value and (may_repeat or x not in avoid)]
        if self.chance(0.05):
            return self.constant(value, is_boolean)
        if not alike or self.chance(self.freshness):
            domain = [0, 1] if is_boolean else self.domain_around(value, least)
            if self.has_room(len(domain)):
                return self.new_variable(domain, value, is_boolean)
        return self.rng.choice(alike) if alike else self.constant(value, is_boolean)

    def domain_around(self, value, least=-LARGEST):
        size = self.rng.randint(4, 8) if self.is_large else self.rng.choice([2, 2, 3, 3, 4, 5])
        first = value - self.rng.randrange(size)
        domain = {other for other in range(first, first + size) if not self.chance(0.15)}
        if self.chance(0.25):
            domain.add(self.number())
        return sorted({value} | {other for other in domain if least <= other <= LARGEST})

    def define(self, function, shapes, arguments, ranges, is_boolean=False):
        """A variable that equals a function, which returns None where it is undefined.

        The caller adds the constraint that says so.
        """
        if self.solutions:
            column = self.solutions.evaluate(function, shapes, arguments)
            self.solutions.columns.append(column)
            allowed = {value for value in set(column) - {None} if _is_within(value, ranges)}
            self.solutions.keep([value in allowed for value in column])
        planted = function(*self.ground(shapes, arguments))
        planted = 0 if planted is None or abs(planted) > LARGEST else int(planted)
        variable = self._declare(ranges, planted, is_boolean)
        if self.chance(0.7):
            self.model.auxiliary.add(variable)
        return variable

    def ground(self, shapes, arguments):
        """The arguments at their planted values."""
        for shape, argument in zip(shapes, arguments, strict=True):
            if shape in "VB":
                yield [self.planted[variable] for variable in argument]
            else:
                yield self.planted[argument] if shape in "vb" else argument

    def post(self, name, *arguments):
        self.model.add_constraint(name, *arguments)
        if self.solutions:
            self.solutions.require(name, arguments)

    def _declare(self, ranges, planted, is_boolean):
        variable = self.model.add_variable(ranges[0][0], ranges[-1][1])
        if len(ranges) > 1:
            self.model.ranges[variable] = ranges
        self.planted.append(planted)
        self.pools[is_boolean].append(variable)
        if is_boolean:
            self.booleans.add(variable)
        return variable


def _is_within(value, ranges):
    """A domain without a bound also holds the values that 64 bits cannot."""
    return is_member(max(-INFINITY, min(INFINITY, value)), ranges)
