"""The ways to say where items are, and what follows for a bin's load."""

from functools import cached_property, partial

from tests.differential.twists.speller import ones

BY_VARIABLE = ("globals", "cumulative", "tests", "if-then-else", "optional", "taken and bin")
BY_MATRIX = ("rows = 1", "rows <= 1", "rows >= 1", "counts")
SPELLINGS = BY_VARIABLE + BY_MATRIX
_MOST_PLACEMENTS = 1100


class Layout:
    """Items and bins, counted from zero. `places` has each item's bin variable, if it has one."""

    def __init__(self, speller, spelling):
        self.speller, self.spelling = speller, spelling
        self.rng, self.chance = speller.rng, speller.draft.chance
        bin_count = self.rng.choice([1] + [2] * 5 + [3] * 10 + [4] * 4)
        choices = {
            "optional": bin_count + 1,
            "rows <= 1": bin_count + 1,
            "taken and bin": 2 * bin_count,
            "rows >= 1": 2**bin_count - 1,
            "counts": bin_count * (bin_count + 1) // 2 + 1,
        }.get(spelling, bin_count)
        most = max(count for count in range(2, 7) if choices**count <= _MOST_PLACEMENTS)
        self.items, self.bins = range(self.rng.randint(max(most - 1, 2), most)), range(bin_count)
        self.first = 1 if spelling == "optional" else self.rng.choice([1, 1, 1, 1, 0, -2])
        self.style = self.rng.choice(["big M", "half", "reified"])
        self.scale = self.rng.choice([1] * 16 + [7, 1000, 10**7, 10**10])
        self.weights = self.new_weights()
        self.capacity = self.new_capacity(self.weights)
        self.places, self._taken, self._cells = [], [], {}
        self.costs = []  # Terms that the rules suggest for the objective.
        for item in self.items:
            (self._add_variable if spelling in BY_VARIABLE else self._add_row)(item)

    @property
    def may_leave_out(self):
        return self.spelling in ("optional", "taken and bin", "rows <= 1")

    def new_weights(self):
        least = 0 if self.chance(0.15) else 2
        weights = [self.rng.randint(least * self.scale, 9 * self.scale) for _ in self.items]
        return [self.rng.choice(weights[:2]) for _ in weights] if self.chance(0.2) else weights

    def new_capacity(self, weights):
        share = sum(weights) * (2 if self.spelling == "counts" else 1) / len(self.bins)
        return max(*weights, round(share * self.rng.uniform(1, 2)))

    def _add_variable(self, item):
        speller = self.speller
        domain = [self.first + place for place in self.bins]
        if len(domain) > 1 and speller.slips_here():
            domain.remove(self.rng.choice(domain))
        self.places.append(speller.free([0] * (self.spelling == "optional") + domain))
        if self.spelling == "taken and bin":
            self._taken.append(speller.boolean())

    def _add_row(self, item):
        speller, is_count = self.speller, self.spelling == "counts"
        is_boolean = not is_count and self.style != "big M"
        row = [speller.free(range(2 + is_count), is_boolean) for _ in self.bins]
        self._cells |= {(item, place): cell for place, cell in enumerate(row)}
        if self.spelling == "rows >= 1" and is_boolean:
            speller.clause(row, [])
        elif self.spelling == "rows >= 1":
            speller.require(ones(row, -1), "le", -1)
        elif is_count and len(self.bins) < 3 and self.chance(0.5):
            speller.require(ones(row, -1), "le", -self.rng.randint(1, 3))
        else:
            demand = self.rng.randint(1, 3) if is_count else 1
            speller.require(ones(row), "le" if self.may_leave_out else "eq", demand)

    def cell(self, item, place):
        """How many copies of the item are in the bin."""
        if (item, place) not in self._cells:
            cell = self.speller.has_value(self.places[item], self.first + place)
            self._cells[item, place] = (
                self.speller.all_of([self._taken[item], cell]) if self._taken else cell
            )
        return self._cells[item, place]

    def present(self, item, place):
        return self.speller.truth(self.cell(item, place))

    def taken(self, item):
        """Terms that count the item's copies."""
        if self._taken:
            return [(1, self._taken[item])]
        if self.spelling == "optional":
            return [(1, self.speller.truth(self.places[item]))]
        return ones(self.cell(item, place) for place in self.bins)

    def index(self, item):
        """The item's bin, counted from one."""
        variable = self.places[item]
        return variable if self.first == 1 else self.speller.total([(1, variable)], 1 - self.first)

    def terms(self, weights, place):
        pairs = [(weight, self.cell(item, place)) for item, weight in enumerate(weights) if weight]
        if self.spelling != "if-then-else":
            return pairs
        is_half = self.style == "half"
        return ones(self.speller.if_then_else(cell, weight, is_half) for weight, cell in pairs)

    def add_capacities(self, weights, capacities):
        speller, is_even = self.speller, len(set(capacities)) == 1
        if self.spelling == "cumulative" and is_even:
            durations = [speller.constant(speller.nearly(1)) for _ in self.items]
            demands = list(map(speller.constant, weights))
            room = speller.constant(capacities[0])
            speller.post("stow_cumulative", self.places, durations, demands, room)
        elif self.spelling == "globals" and is_even and self.chance(0.5):
            speller.post("stow_bin_packing", capacities[0], self.places, weights)
        elif self.spelling == "globals":
            first = speller.nearly(self.first)
            speller.post("stow_bin_packing_capa", capacities, self.places, weights, first)
        else:
            for place, capacity in enumerate(capacities):
                speller.require(self.terms(weights, place), "le", capacity)

    def _by_global(self, weights):
        def load(number, places):
            return sum(weight for weight, own in zip(weights, places, strict=True) if own == number)

        ranges = ((0, sum(weights)),)
        return [
            self.speller.define(partial(load, self.first + place), "V", [self.places], ranges)
            for place in self.bins
        ]

    @cached_property
    def loads(self):
        if self.spelling != "globals":
            return [self.speller.total(self.terms(self.weights, place)) for place in self.bins]
        loads = self._by_global(self.weights)
        self.speller.model.add_constraint(
            "stow_bin_packing_load", loads, self.places, self.weights, self.first
        )
        return loads

    @cached_property
    def counts(self):
        units = [1] * len(self.items)
        if self.spelling not in ("globals", "cumulative"):
            return [self.speller.total(self.terms(units, place)) for place in self.bins]
        counts, model = self._by_global(units), self.speller.model
        numbers = [self.first + place for place in self.bins]
        if self.chance(0.5):
            model.add_constraint("stow_global_cardinality", self.places, numbers, counts)
        else:
            for number, count in zip(numbers, counts, strict=True):
                model.add_constraint(
                    "stow_count", self.places, self.speller.constant(number), count
                )
        return counts

    @cached_property
    def used(self):
        """By bin, a Boolean that is true if the bin is in use, and perhaps if it is not."""
        speller, way = self.speller, self.rng.randrange(4)
        if way == 0:
            return list(map(speller.truth, self.loads))
        if way == 1:
            return [self.holds_any(self.items, place) for place in self.bins]
        used = []
        for place in self.bins:
            used.append(speller.boolean())
            if way == 2:
                speller.require([(1, self.loads[place]), (-self.capacity, used[-1])], "le", 0)
            for item in self.items if way == 3 else ():
                speller.clause([used[-1]], [self.present(item, place)])
        return used

    def holds_any(self, items, place):
        return self.speller.any_of([self.present(item, place) for item in items])

    def pair(self):
        return self.rng.sample(self.items, 2)

    def groups(self):
        """A random division of the items, as into colours."""
        colours = [self.rng.randrange(3) for _ in self.items]
        return [[i for i in self.items if colours[i] == colour] for colour in sorted(set(colours))]
