"""Small random arguments for `pack`, and what the manual says of them, by exhaustive search."""

from collections import Counter
from fractions import Fraction
from itertools import product

from fzn_solver import BinType

FEATURES = [
    "bins",
    "kerf",
    "resources",
    "max_items",
    "apart",
    "together",
    "into",
    "values",
    "group_by",
    "quantities",
]


def random_arguments(random, features, most_pieces=7):
    scale = random.choice([1, 1, 1, Fraction(1, 4), 10**9])
    width = random.choice([2, 3]) if "resources" in features else 0

    def amount(low, high):
        numbers = [random.randint(low, high) * scale for _ in range(width or 1)]
        numbers = [each + random.randrange(1000) * (scale > 1) for each in numbers]
        return tuple(numbers) if width else numbers[0]

    pieces = random.randint(most_pieces - 3, most_pieces)
    quantities = [1] * pieces
    given = {}
    if "quantities" in features:
        quantities = given["quantities"] = [0, *Counter(random.choices("abc", k=pieces)).values()]
    count = len(quantities)
    given["weights"] = [amount(random.choice([0, 4, 5]), 13) for _ in range(count)]
    if "bins" in features:
        given["bins"] = [
            BinType(
                amount(9, 30),
                random.choice([None, random.randint(0, 9), Fraction(random.randint(1, 99), 10)])
                if scale < 2
                else random.randint(1, 999),
                random.choice([None, 0, 1, 1, 2, 3]),
                group=random.choice([None, None, None, "p"]) if "group_by" in features else None,
            )
            for _ in range(random.randint(1, 3))
        ]
    elif "into" not in features or random.random() < 0.5:
        given["capacity"] = amount(12, 28)
    choices = {
        "kerf": lambda: random.choice([1, 2, Fraction(1, 2)]) * scale,
        "max_items": lambda: random.randint(1, 3),
        "into": lambda: random.randint(1, 4),
        "apart": lambda: random.choices([None, "a", "b"], k=count),
        "together": lambda: random.choices([None, None, None, "x", "y"], k=count),
        "values": lambda: [random.randint(0, 12) for _ in range(count)],
        "group_by": lambda: random.choices("ppq", k=count),
    }
    return given | {name: choose() for name, choose in choices.items() if name in features}


def _partitions(pieces):
    if not pieces:
        yield []
        return
    for rest in _partitions(pieces[1:]):
        yield [[pieces[0]], *rest]
        for at in range(len(rest)):
            yield [*rest[:at], [pieces[0], *rest[at]], *rest[at + 1 :]]


def _as_tuple(size):
    return size if isinstance(size, tuple) else (size,)


class Judge:
    """For one group. A piece is the index of its item."""

    def __init__(self, given, group=None):
        self.given = given
        count = len(given["weights"])
        labels = given.get("group_by", [None] * count)
        quantities = given.get("quantities", [1] * count)
        self.pieces = [i for i in range(count) if labels[i] == group for _ in range(quantities[i])]
        is_knapsack = "values" in given and "into" not in given
        self.types = given.get("bins") or [BinType(given.get("capacity"), 1, is_knapsack or None)]
        self.stock = [t.quantity if t.group in (None, group) else 0 for t in self.types]

    def loads(self, members):
        weights = [_as_tuple(self.given["weights"][item]) for item in members]
        loads = [sum(each) for each in zip(*weights, strict=True)] or [0]
        return [loads[0] + self.given.get("kerf", 0) * max(len(members) - 1, 0), *loads[1:]]

    def _labels(self, name, members):
        labels = (self.given[name][item] for item in members if name in self.given)
        return Counter(filter(None, labels))

    def allows(self, members, bin_type):
        size, whole = self.types[bin_type].size, self._labels("together", self.pieces)
        return (
            (
                size is None
                or all(a <= b for a, b in zip(self.loads(members), _as_tuple(size), strict=False))
            )
            and len(members) <= self.given.get("max_items", len(members))
            and all(count == 1 for count in self._labels("apart", members).values())
            and all(n == whole[label] for label, n in self._labels("together", members).items())
        )

    def in_stock(self, types):
        return all(self.stock[t] is None or n <= self.stock[t] for t, n in Counter(types).items())

    def cost(self, types):
        chosen = [self.types[bin_type] for bin_type in types]
        return sum(_as_tuple(each.size)[0] if each.cost is None else each.cost for each in chosen)

    def value(self, bins):
        return sum(self.given["values"][item] for members in bins for item in members)

    def packings(self, pieces):
        """Every (bins, types) that holds just these pieces."""
        for bins in _partitions(pieces):
            if (empty := self.given.get("into", len(bins)) - len(bins)) >= 0:
                bins = bins + [[]] * empty
                options = ([t for t in range(len(self.types)) if self.allows(b, t)] for b in bins)
                yield from ((bins, types) for types in product(*options) if self.in_stock(types))

    def most_value(self):
        counts = Counter(self.pieces)
        subsets = [
            [item for item, n in zip(counts, taken, strict=True) for _ in range(n)]
            for taken in product(*(range(n + 1) for n in counts.values()))
        ]
        subsets.sort(key=lambda subset: -self.value([subset]))
        return next((self.value([each]) for each in subsets if any(self.packings(each))), None)

    def is_possible(self):
        if "values" in self.given:
            return self.most_value() is not None
        return any(self.packings(self.pieces))

    def check(self, result):
        given, bins, types = self.given, result.bins, result.bin_types
        packed = [item for members in bins for item in members]
        assert sorted(packed + result.left_out) == self.pieces
        assert all(self.allows(*pair) for pair in zip(bins, types, strict=True))
        assert self.in_stock(types)
        assert len(bins) == given["into"] if "into" in given else all(bins)
        assert [(Counter(each), t) for each, t in zip(bins, types, strict=True)] == [
            (items, bin_type)
            for repeats, items, bin_type in result.patterns
            for _ in range(repeats)
        ]
        assert result.optimal
        if "values" in given:
            assert result.value == result.upper_bound == self.value(bins) == self.most_value()
        else:
            assert not result.left_out
        rivals = list(self.packings(packed))
        if "bins" in given or "into" not in given:
            least = min(self.cost(each) for _, each in rivals)
            assert self.cost(types) == least and result.lower_bound == least
            assert result.cost == (result.lower_bound if "bins" in given else None)
        if "into" in given:
            levels = [self._level(each) for each, own in rivals if sorted(own) == sorted(types)]
            assert self._level(bins) == min(levels)
            assert result.largest_load == min(levels)[0]
            assert "bins" in given or result.lower_bound == result.largest_load

    def _level(self, bins):
        loads = [self.loads(members)[0] for members in bins]
        return max(loads), -min(loads)
