import random

import numpy as np
import pytest

from fzn_solver.model.checker import SMALLEST_SCREENED_FAMILY, Checker
from fzn_solver.model.checker_screens import prepare_screen
from fzn_solver.model.problem import Constraint, Model, Output
from fzn_solver.model.relations import holds
from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.native.intrinsics import INFINITY

SMALL = [0, 1, 0, 1, 2, 3, -1, -2, -3, 4]
EXTREME = [*SMALL, 2**32, -(2**32), 2**62, -(2**62), INFINITY - 1, 1 - INFINITY]


@pytest.mark.parametrize("copies", [1, SMALLEST_SCREENED_FAMILY])
def test_names_the_violated_constraint(copies):
    model = Model(lower=[0, 0], upper=[9, 9])
    for _ in range(copies):
        model.add_constraint("int_le", 0, 1)
    model.add_constraint("int_le", 1, 0)
    checker = Checker(model)
    assert checker.violation([3, 3]) is None
    assert checker.violation([3, 4]) == f"constraint {copies + 1} does not hold: int_le(4, 3)"


@pytest.mark.parametrize("count", [2, SMALLEST_SCREENED_FAMILY])
@pytest.mark.parametrize("value", [-1, 3, 10])
def test_names_a_value_outside_its_domain(count, value):
    model = Model(lower=[0] * count, upper=[9] * count)
    model.ranges = dict.fromkeys(range(count), ((0, 2), (4, 20)))
    model.outputs = [Output("x", list(range(count)), False, ((1, count),))]
    checker = Checker(model)
    assert checker.violation([4] * count) is None
    wrong = [4, value] + [4] * (count - 2)
    assert checker.violation(wrong) == f"x[2] = {value} is outside its domain"


def test_refuses_infinity_and_a_missing_value():
    checker = Checker(Model(lower=[-INFINITY], upper=[INFINITY]))
    assert checker.violation([INFINITY - 1]) is None
    assert "outside" in checker.violation([INFINITY])
    assert checker.violation([]) == "there are 0 values for 1 variables"


def random_arguments(name, values, rng):
    length = rng.randrange(name == "stow_table", 4)
    draw = {
        "v": lambda: rng.randrange(len(values)),
        "b": lambda: rng.randrange(2),
        "t": lambda: rng.randrange(2),
        "i": lambda: rng.choice(values),
        "S": lambda: rng.choice([(), ((0, 1),), ((-INFINITY, -2), (3, 2**32))]),
    }
    return tuple(
        draw[shape]() if shape in draw else [draw[shape.lower()]() for _ in range(length)]
        for shape in SIGNATURES[name]
    )


@pytest.mark.parametrize("name", [n for n in SIGNATURES if "stow" not in n or "table" in n])
def test_screens_agree_with_the_definitions(name):
    rng = random.Random(name)
    for values in (SMALL, EXTREME):
        family = [random_arguments(name, values, rng) for _ in range(400)]
        truths = np.array([holds(Constraint(name, arguments), values) for arguments in family])
        screen = prepare_screen(name, family)
        if screen is None:
            assert name == "int_pow"
            return
        confirmed = screen(np.array(values))
        assert not (confirmed & ~truths).any()
        assert values is EXTREME or (confirmed == truths).all()
