"""Random packings, in the shapes that MiniZinc flattens the usual models to, and near misses."""

from functools import partial

from fzn_solver.model.signatures import SIGNATURES
from tests.differential.mixing import add_constraints, add_objective, define_sum
from tests.differential.witnesses import FUNCTIONS, dot


def define(draft, name, *inputs, ranges=((0, 1),)):
    """The result of a functional constraint."""
    place, function = FUNCTIONS[name]
    shapes = SIGNATURES[name]
    rest = shapes[:place] + shapes[place + 1 :]
    result = draft.define(function, rest, inputs, ranges, shapes[place] == "b")
    if name.endswith("_reif") or name == "bool2int":
        draft.model.auxiliary.add(result)
        draft.pools[shapes[place] == "b"].pop()
    draft.model.add_constraint(name, *inputs[:place], result, *inputs[place:])
    return result


def _load_of(number, weights, bins):
    return dot(weights, map(number.__eq__, bins))


class RandomPacking:
    def __init__(self, draft):
        self.draft = draft
        self.rng = rng = draft.rng
        self.first = rng.choice([1, 1, 1, 0, -1, 4])
        count = rng.randint(4, 7) if draft.is_large else rng.choice([2, 3, 3, 3, 4, 4])
        self.numbers = range(self.first, self.first + count)
        self.scale = rng.choice([1000, 10**9, 10**12, 10**16]) if draft.is_extreme else 1
        self.capacity = rng.choice([6, 10, 12, 20, 30, 100]) * self.scale
        self.bins, self.weights, self.loads, self.opened = [], [], [], []
        if draft.is_large and draft.chance(0.5):
            self._cut_bins()
        else:
            self._add_items()

    def _cut_bins(self):
        """Items that fill some bins almost exactly, so any bound that is too high is wrong."""
        rng, filled = self.rng, self.rng.randint(4, 12)
        self.capacity = rng.choice([30, 100, 1000, 10000])
        self.numbers = range(self.first, self.first + filled + 2)
        pieces = []
        for number in self.numbers[:filled]:
            parts = [rng.uniform(1, rng.choice([1.5, 4])) for _ in range(rng.choice([2, 3, 3, 4]))]
            pieces += [(int(self.capacity * part / sum(parts)), number) for part in parts]
        for weight, number in rng.sample(pieces, len(pieces)):
            self.bins.append(self.draft.new_variable(self.numbers, number))
            self.weights.append(weight)

    def _add_items(self):
        draft, rng = self.draft, self.rng
        low, high = rng.choice([(0, 0.7), (0.2, 0.55), (0.25, 0.5), (0.1, 0.8), (0.3, 0.7)])
        volume = self.capacity * len(self.numbers) * rng.uniform(0.55, 1)
        loads = dict.fromkeys(self.numbers, 0)
        while draft.has_room(len(self.numbers)) and len(self.bins) < 13:
            weight = round(self.capacity // self.scale * rng.uniform(low, high)) * self.scale
            if self.scale > 1 and draft.chance(0.3):
                weight += 1
            if self.weights and draft.chance(0.3):
                other = rng.choice(self.weights)
                weight = rng.choice([other, other, max(0, self.capacity - other)])
            if self.bins and sum(self.weights) + weight > volume:
                break
            fitting = [number for number in loads if loads[number] + weight <= self.capacity]
            chosen = rng.choice(fitting[:2] or self.numbers)
            loads[chosen] += weight
            domain = [n for n in self.numbers if n == chosen or not draft.chance(0.01)]
            self.bins.append(draft.new_variable(domain, chosen))
            self.weights.append(weight)
            if draft.solutions:  # Every shape below implies this, and it keeps the rows few.
                arguments = (self.capacity, self.bins, self.weights)
                draft.solutions.require("stow_bin_packing", arguments)

    def _capacities(self, capacity):
        is_uneven = self.draft.chance(0.25)
        cuts = [0, 0, 1, 2, capacity // 2] if is_uneven else [0]
        return [max(0, capacity - self.rng.choice(cuts)) for _ in self.numbers]

    def post_plain(self, capacity, weights):
        self.draft.post("stow_bin_packing", capacity, self.bins, weights)

    def post_capacities(self, capacity, weights):
        capacities = self._capacities(capacity)
        self.draft.post("stow_bin_packing_capa", capacities, self.bins, weights, self.first)

    def post_loads(self, capacity, weights):
        least = self.rng.choice([0] * 8 + [1, capacity // 3])
        is_gapped = capacity <= 100 and self.draft.chance(0.08)
        loads = []
        for number, most in zip(self.numbers, self._capacities(capacity), strict=True):
            ranges = ((min(least, most), most),)
            if is_gapped and most > 3:
                ranges = ((0, most - 3), (most - 1, most))
            load = partial(_load_of, number, weights)
            loads.append(self.draft.define(load, "V", [self.bins], ranges))
        self.draft.model.add_constraint(
            "stow_bin_packing_load", loads, self.bins, weights, self.first
        )
        self.loads = self.loads or loads

    def post_sums(self, capacity, weights):
        draft = self.draft
        for number, most in zip(self.numbers, self._capacities(capacity), strict=True):
            label = draft.constant(number)
            inside = [define(draft, "int_eq_reif", item, label) for item in self.bins]
            draft.post("int_lin_le", weights, [define(draft, "bool2int", b) for b in inside], most)

    def post_matrix(self):
        """Returns the variables that say which bins are open."""
        draft = self.draft
        rows = []
        for item in self.bins:
            rows.append(
                [
                    draft.define(lambda b, n=n: int(b == n), "v", [item], ((0, 1),))
                    for n in self.numbers
                ]
            )
            draft.model.add_constraint("int_lin_eq", [1] * len(self.numbers), rows[-1], 1)
            missing = set(self.numbers) - set(_domain(draft.model, item))
            for number in missing:
                draft.post("int_eq", rows[-1][number - self.first], draft.constant(0))
            draft.pools[False].remove(item)
            draft.unwritten.add(item)
        opened = []
        for column, most in zip(
            zip(*rows, strict=True), self._capacities(self.capacity), strict=True
        ):
            is_used = any(draft.planted[cell] for cell in column)
            opened.append(draft.new_variable([0, 1], int(is_used)))
            draft.post("int_lin_le", [*self.weights, -most], [*column, opened[-1]], 0)
        return opened

    def _count_domain(self, offset=0):
        low = self.rng.choice([0, 1, 1, 1, 1, 2, len(self.numbers) - 1])
        high = max(low, len(self.numbers) - self.draft.chance(0.1))
        return ((low + offset, high + offset),)

    def count_loads(self):
        draft = self.draft
        zero, one = draft.constant(0), draft.constant(1)
        test = self.rng.choice(
            [
                lambda load: ("int_lt_reif", zero, load),
                lambda load: ("int_le_reif", one, load),
                lambda load: ("int_ne_reif", load, zero),
                lambda load: ("int_lin_le_reif", [-1], [load], -1),
                lambda load: ("int_lt_reif", one if draft.chance(0.3) else zero, load),
            ]
        )
        return self.count_open(
            [define(draft, "bool2int", define(draft, *test(load))) for load in self.loads]
        )

    def count_open(self, opened):
        prices = [1 + self.draft.chance(0.04) for _ in opened]
        opened = self.opened = self.rng.sample(opened, len(opened))
        return define_sum(self.draft, prices, opened, ranges=self._count_domain())

    def _counted_items(self):
        return self.bins[self.draft.chance(0.05) :] or self.bins

    def count_highest(self):
        ranges = self._count_domain(self.first - 1)
        return define(self.draft, "array_int_maximum", self._counted_items(), ranges=ranges)

    def count_distinct(self):
        return define(self.draft, "stow_nvalue", self._counted_items(), ranges=self._count_domain())

    def count_limit(self):
        limit = self.draft.new_variable(self.numbers, max(self.draft.planted[x] for x in self.bins))
        for item in self._counted_items():
            if self.draft.chance(0.8):
                self.draft.post("int_lin_le", [1, -1], [item, limit], 0)
            else:
                self.draft.post("int_le", item, limit)
        return limit

    def add_side_constraint(self):
        draft, rng, bins = self.draft, self.rng, self.bins
        one, other = rng.choice(bins), rng.choice(bins)
        number = draft.constant(rng.choice(self.numbers))
        choices = [
            ("int_ne", one, other),
            ("int_lin_ne", [1, -1], [one, other], rng.choice([0, 0, 1])),
            ("int_eq", one, other),
            ("int_le", one, other),
            ("int_eq", one, number),
            ("int_ne", one, number),
            ("stow_all_different", rng.sample(bins, min(len(bins), 3))),
            ("stow_seq_precede_chain", rng.sample(bins, len(bins))),
            ("stow_value_precede_chain", list(self.numbers), rng.sample(bins, len(bins))),
        ]
        if self.loads:
            choices.append(("stow_increasing", self.loads[:: rng.choice([1, -1])]))
            choices.append(("int_le", rng.choice(self.loads), rng.choice(self.loads)))
        draft.post(*rng.choice(choices))

    def add_cardinality(self):
        ranges = ((self.rng.choice([0, 0, 1]), self.rng.randint(2, 4)),)
        counts = [
            self.draft.define(lambda bins, n=n: bins.count(n), "V", [self.bins], ranges)
            for n in self.numbers
        ]
        self.draft.model.add_constraint(
            "stow_global_cardinality", self.bins, list(self.numbers), counts
        )

    def price(self):
        """A cost for each open bin, for each load as in steel slabs, or for each placement."""
        draft, rng = self.draft, self.rng
        if self.opened and draft.chance(0.6):
            return define_sum(draft, [rng.randint(1, 9) for _ in self.opened], self.opened)
        if self.loads and self.capacity <= 100:
            sources, first, size = self.loads, 0, self.capacity + 1
        else:
            sources, first, size = self.bins, self.first, len(self.numbers)
        table, terms = [rng.randint(-2, 9) for _ in range(size)], []
        for source in set(sources) - draft.unwritten:
            index = define_sum(draft, [1], [source], 1 - first)
            terms.append(define(draft, "array_int_element", index, table, ranges=((-2, 9),)))
        return define_sum(draft, [1] * len(terms), terms)

    def post_shape(self, capacity, weights):
        shapes = [self.post_plain, self.post_capacities, self.post_sums, *[self.post_loads] * 3]
        self.rng.choice(shapes)(capacity, weights)

    def post_with_items(self):
        """Returns the number of bins."""
        draft, rng = self.draft, self.rng
        self.post_shape(self.capacity, self.weights)
        if draft.chance(0.2):
            self.post_shape(rng.randint(8, 14), [rng.randint(0, 7) for _ in self.bins])
        if draft.chance(0.1):
            self.add_cardinality()
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2, 3])):
            self.add_side_constraint()
        counters = [self.count_highest, self.count_distinct, self.count_limit]
        return rng.choice(counters + [self.count_loads] * (4 if self.loads else 0))()


def _domain(model, variable):
    ranges = model.ranges.get(variable, [(model.lower[variable], model.upper[variable])])
    return [value for first, last in ranges for value in range(first, last + 1)]


def add_packing(draft):
    packing, model, rng = RandomPacking(draft), draft.model, draft.rng
    is_matrix = draft.chance(0.12)
    count = packing.count_open(packing.post_matrix()) if is_matrix else packing.post_with_items()
    add_constraints(draft, rng.choice([0, 0, 0, 0, 1, 2]))
    aim = rng.choice(["count"] * 6 + ["scaled", "priced", "limit"] * 2 + ["mixed", "other", None])
    if aim in ("count", "scaled", "mixed"):
        factor = 1 if aim == "count" else rng.choice([1, 3, 10, -1, -2])
        terms = ([factor], [count])
        if aim == "mixed":
            terms = ([factor, rng.choice([1, -1])], [count, rng.choice(draft.pools[False])])
        model.objective = count if aim == "count" else define_sum(draft, *terms, rng.randint(-3, 3))
        model.goal = "minimize" if (factor > 0) != draft.chance(0.08) else "maximize"
    elif aim == "priced":
        model.objective, model.goal = packing.price(), rng.choice(["minimize"] * 3 + ["maximize"])
    elif aim == "other":
        add_objective(draft)
    elif aim == "limit":
        draft.post("int_le", count, draft.constant(model.upper[count] - rng.randint(0, 1)))
