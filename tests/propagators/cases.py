"""Random small models of one constraint, with holes, constants and repeated variables."""

import random

from fzn_solver.model.problem import Model
from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.propagators.membership import ranges_of
from tests.harness import add_variable, model_domains, random_domain

_MOST_ASSIGNMENTS = 400


class Case:
    def __init__(self, seed, low=-4, high=5, repeats=0.12):
        self.rng = random.Random(seed)
        self.model = Model()
        self.low, self.high, self.repeats = low, high, repeats
        self.booleans = []
        self.assignments = 1

    def with_values(self, values):
        self.assignments *= len(values)
        return add_variable(self.model, values)

    def variable(self, low=None, high=None, most=5):
        if self.model.lower and self.rng.random() < self.repeats:
            return self.rng.randrange(len(self.model.lower))
        low, high = self.low if low is None else low, self.high if high is None else high
        most = max(1, min(most, _MOST_ASSIGNMENTS // self.assignments))
        # The larger of two, because constants would otherwise be too common.
        choices = [random_domain(self.rng, low, high, most) for _ in range(2)]
        return self.with_values(max(choices, key=len))

    def variables(self, count, low=None, high=None, most=4):
        return [self.variable(low, high, most) for _ in range(count)]

    def boolean(self):
        if self.booleans and self.rng.random() < self.repeats:
            return self.rng.choice(self.booleans)
        self.booleans.append(self.with_values(self.rng.choice([[0], [1], *[[0, 1]] * 6])))
        return self.booleans[-1]

    def integer(self):
        return self.rng.randint(self.low, self.high)

    def argument(self, letter, length):
        match letter:
            case "v":
                return self.variable(most=7)
            case "b":
                return self.boolean()
            case "i":
                return self.integer()
            case "S":
                return ranges_of([self.integer() for _ in range(self.rng.randint(0, 7))])
            case "V":
                return self.variables(length)
            case "B":
                return [self.boolean() for _ in range(length)]
            case "I":
                return [self.rng.choice((1, -1, self.integer())) for _ in range(length)]
            case "T":
                return [self.rng.randint(0, 1) for _ in range(length)]

    def post(self, name, *arguments):
        """The model with this constraint. Without arguments, it makes up its own."""
        length = self.rng.choice((0, 1, 2, 2, 2, 3, 3, 4))
        arguments = arguments or [self.argument(letter, length) for letter in SIGNATURES[name]]
        self.model.add_constraint(name, *arguments)
        return self.model

    def some_values(self, variables):
        domains = model_domains(self.model)
        return [self.rng.choice(domains[variable]) for variable in variables]


def story(name, *arguments):
    """A model of one constraint, where a set or a range stands for a new variable."""
    model = Model()

    def convert(argument):
        if isinstance(argument, range):
            return model.add_variable(argument.start, argument.stop - 1)
        if isinstance(argument, set):
            return add_variable(model, sorted(argument))
        return list(map(convert, argument)) if isinstance(argument, list) else argument

    model.add_constraint(name, *map(convert, arguments))
    return model
