"""Small packings with side constraints and objectives chosen to fool presolve.

Many are symmetric but for one bin, one item or one constant.
"""

import itertools
import random

from fzn_solver.model.problem import Output, Phase
from tests.presolve.formulations import COUNTS, PACKINGS, Writer


class RandomPacking:
    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        first = rng.choice([1, 1, 1, 0, -1, 3])
        item_count, bin_count = rng.choice([(3, 3), (4, 2), (4, 3), (4, 3), (5, 3), (4, 4), (3, 4)])
        self.writer = writer = Writer(item_count, range(first, first + bin_count))
        self.model, self.items, self.bins = writer.model, writer.items, writer.bins
        self.style = rng.choice(PACKINGS)
        self._loads = None
        if self.style != "matrix" and rng.random() < 0.06:
            self.items[-1] = rng.choice([self.items[0], writer.constant(rng.choice(self.bins))])
        self.weights, self._loads = self._add_packing(self.style)
        if self.style != "matrix" and rng.random() < 0.15:
            self._add_packing(rng.choice(PACKINGS[:-1]))
        self.count = self._add_count()
        for _ in range(rng.choice([0, 0, 1, 1, 1, 2, 3])):
            rng.choice(self._side_constraints())()
        self._add_objective()
        if rng.random() < 0.3:
            self._spoil()
        self.model.outputs = [Output("shown", self._shown(), False, None)]
        if rng.random() < 0.25:
            self.model.phases = [Phase(self._shown(), "input_order", "indomain_max")]

    def _shown(self):
        """The variables that tell solutions apart: all but the half-reified ones."""
        model = self.model
        implying = {c.arguments[-1] for c in model.constraints if c.name.endswith("_imp")}
        return [variable for variable in range(len(model.lower)) if variable not in implying]

    def _add_packing(self, style):
        rng = self.random
        weights = [rng.choice([0, 1, 2, 2, 3, 3, 3, 4, 5, 6]) for _ in self.items]
        capacity = max(*weights, -(-sum(weights) // len(self.bins))) + rng.choice([0, 0, 1, 2, 4])
        capacities = [capacity] * len(self.bins)
        if rng.random() < 0.25:
            capacities[rng.randrange(len(self.bins))] = max(0, capacity + rng.randint(-4, 3))
        return weights, self.writer.packing(style, weights, capacities)

    def loads(self):
        if self._loads is None:
            self._loads = [self.writer.weighted_tests(self.weights, number) for number in self.bins]
        return self._loads

    def _add_count(self):
        styles = ["positive", "empty", "exists", "open"] if self.style == "matrix" else COUNTS
        rng, writer = self.random, self.writer
        if self.style == "matrix" or rng.random() < 0.6:
            return writer.count(rng.choice(styles), self.loads)
        # The highest bin number is not symmetric, so it is where a proof can most easily slip.
        if rng.random() < 0.3:
            writer.items = self.items[1:]
        count = writer.count(rng.choice(["maximum", "maximum", "limit", "distinct"]), self.loads)
        writer.items = self.items
        if rng.random() < 0.2:
            self.model.lower[count] = self.model.upper[count] - rng.randint(0, 1)
        return count

    def _nearly(self, value):
        """A value for each bin, all the same but perhaps for one."""
        values = [value] * len(self.bins)
        if self.random.random() < 0.5:
            values[self.random.randrange(len(values))] += self.random.choice([-1, 1])
        return values

    def _side_constraints(self):
        by_cells = [self._apart, self._few_items, self._ordered_loads, self._least_load]
        by_cells += [self._bound_count, self._banned]
        by_items = [self._differ, self._order_items, self._narrow, self._precede, self._subset_top]
        return by_cells if self.style == "matrix" else by_cells + by_items + [self._differ]

    def _apart(self):
        pair = self.random.sample(self.items, 2)
        for number, most in zip(self.bins, self._nearly(1), strict=True):
            self.writer.add(
                "int_lin_le", [1, 1], [self.writer.is_in(x, number) for x in pair], most
            )

    def _few_items(self):
        for number, most in zip(self.bins, self._nearly(2), strict=True):
            tests = [self.writer.is_in(item, number) for item in self.items]
            self.writer.add("int_lin_le", [1] * len(tests), tests, most)

    def _ordered_loads(self):
        for pair in itertools.pairwise(self.loads()[:: self.random.choice([1, -1])]):
            self.writer.add("int_lin_le", [1, -1], list(pair), 0)

    def _least_load(self):
        writer = self.writer
        for load, least in zip(self.loads(), self._nearly(self.random.randint(2, 5)), strict=True):
            is_empty = writer.compare("eq", load, writer.constant(0))
            is_full = writer.compare("le", writer.constant(least), load)
            writer.add("bool_clause", [is_empty, is_full], [])

    def _bound_count(self):
        value = self.random.randint(1, len(self.bins))
        kind = self.random.choice(["lower", "upper", "int_eq", "int_ne", "int_le"])
        if kind in ("lower", "upper"):
            if self.model.lower[self.count] <= value <= self.model.upper[self.count]:
                getattr(self.model, kind)[self.count] = value
        else:
            self.writer.add(kind, self.writer.constant(value), self.count)

    def _banned(self):
        test = self.writer.is_in(self.random.choice(self.items), self.random.choice(self.bins))
        self.writer.add("bool_clause", *self.random.choice([([test], []), ([], [test])]))

    def _differ(self):
        if self.random.random() < 0.4:
            self.writer.add("stow_all_different", self.random.sample(self.items, 3))
        else:
            offset = self.random.choice([0, 0, 0, 1])
            self.writer.add("int_lin_ne", [1, -1], self.random.sample(self.items, 2), offset)

    def _order_items(self):
        pair = self.random.sample(self.items, 2)
        self.writer.add("int_lin_le", [1, -1], pair, self.random.choice([0, 0, -1, 1]))

    def _narrow(self):
        item = self.random.choice(self.items)
        if self.model.lower[item] < self.model.upper[item]:
            kept = sorted(self.random.sample(self.bins, self.random.randint(1, len(self.bins) - 1)))
            self.model.lower[item], self.model.upper[item] = kept[0], kept[-1]
            runs = itertools.groupby(enumerate(kept), lambda pair: pair[1] - pair[0])
            groups = [[value for _, value in run] for _, run in runs]
            self.model.ranges[item] = tuple((group[0], group[-1]) for group in groups)

    def _precede(self):
        order = self.random.sample(self.items, len(self.items))
        self.writer.add("stow_value_precede_chain", self.bins, order)

    def _subset_top(self):
        top = self.writer.maximum(self.random.sample(self.items, len(self.items) - 1))
        self.writer.add("int_le", *self.random.sample([top, self.count], 2))

    def _add_objective(self):
        rng, writer = self.random, self.writer
        kind = rng.choice(
            ["none", "count", "count", "scaled", "mixed", "prices", "balance", "item"]
        )
        if kind == "none":
            return
        self.model.goal = rng.choice(["minimize", "minimize", "maximize"])
        if kind == "count":
            objective = self.count
        elif kind == "scaled":
            objective = writer.sum([rng.choice([1, 3, -2])], [self.count], rng.randint(-3, 3))
        elif kind == "prices":
            used = [writer.compare("lt", writer.constant(0), load) for load in self.loads()]
            objective = writer.sum(self._nearly(2), used)
        elif kind == "balance":
            objective = writer.maximum(self.loads())
        elif kind == "item" or self.style == "matrix":
            test = writer.is_in(rng.choice(self.items), rng.choice(self.bins))
            objective = writer.sum([1, rng.choice([-2, 2])], [self.count, test])
        else:
            together = writer.compare("eq", *rng.sample(self.items, 2))
            objective = writer.sum([1, rng.choice([-2, 2])], [self.count, together])
        self.model.objective = objective

    def _spoil(self):
        """Changes one number in an inequality, or removes one, so that a pattern just fails."""
        constraints = self.model.constraints
        places = [at for at, (name, _) in enumerate(constraints) if name == "int_lin_le"]
        if not places:
            return
        at = self.random.choice(places)
        coefficients, variables, bound = constraints[at].arguments
        coefficients, change = list(coefficients), self.random.choice(["term", "bound", "remove"])
        if change == "remove":
            del constraints[at]
            return
        if change == "term":
            term = self.random.randrange(len(coefficients))
            coefficients[term] = self.random.choice(
                [0, coefficients[term] - 1, -coefficients[term]]
            )
        bound += self.random.choice([-1, 1]) * (change == "bound")
        constraints[at] = constraints[at]._replace(arguments=(coefficients, variables, bound))

    def finished(self):
        """The model and its solutions. In a matrix, the items were only aids to brute force."""
        solutions = self.writer.solutions()
        if self.style == "matrix":
            for item in self.items:
                self.model.lower[item] = self.model.upper[item] = 0
            solutions = [(0,) * len(self.items) + each[len(self.items) :] for each in solutions]
        return self.model, solutions
