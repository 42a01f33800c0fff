"""Random models with floats, against brute force in exact fractions."""

import math
import re
from itertools import product
from random import Random

import pytest

from fzn_solver.errors import StowError
from fzn_solver.flatzinc.reader import parse_model
from tests.decimals.generator import RandomModel
from tests.decimals.solving import solve_exactly
from tests.harness import seeds


def check_flatzinc(seed, wide):
    case = RandomModel(seed, wide)
    text, expected = case.flatzinc(), case.solutions()
    model, rows = solve_exactly(text)
    found = {row[:4]: row[4] for row in rows}
    assert not model.scaling.doubt and found.items() <= expected.items(), text
    if case.goal == "satisfy" or not expected:
        assert len(rows) == len(found) == len(expected), text
        return
    sign = 1 if case.goal == "minimize" else -1
    best = sign * min(sign * value for value in expected.values())
    admitted = model.scaling.objective.step if model.scaling.gap else 0
    assert abs(rows[-1][4] - best) <= admitted, text


@pytest.mark.parametrize("wide", [False, True])
def test_flatzinc(wide):
    for seed in seeds(100):
        check_flatzinc(seed, wide)


def test_both_parsers_give_one_model():
    for seed in seeds(6):
        text = RandomModel(seed, wide=seed % 2).flatzinc()
        assert parse_model(text) == parse_model(text, fast=False)


def check_minizinc(seed, minizinc):
    case = RandomModel(seed)
    text, expected = case.minizinc(), case.solutions()
    outcome = minizinc(text, "-a")
    assert outcome.status == ("COMPLETE" if expected else "UNSATISFIABLE"), text
    rows = [list(map(float, re.findall(r"= (.*);", each))) for each in outcome.solutions]
    for *values, shown in rows:
        assert math.isclose(shown, expected[tuple(values)], abs_tol=1e-12), text
    if case.goal == "satisfy":
        assert len(rows) == len(expected), text
    elif expected:
        best = (min if case.goal == "minimize" else max)(expected.values())
        assert expected[tuple(rows[-1][:4])] == best, text


def test_through_minizinc(minizinc):
    for seed in range(8):  # No more in long runs: the compiler's own rounding decides some ties.
        check_minizinc(seed, minizinc)


class BoundedModel:
    """Floats f and g that nothing defines, and h that follows them, in rows of any kind.

    All numbers are multiples of a power of two, so floating point is exact here.
    """

    def __init__(self, seed):
        random = Random(seed)
        self.domains = [
            random.choice([(-math.inf, math.inf), (-2.0, 2.5), (0.25, 3.0)]) for _ in range(3)
        ]
        self.kind = random.choice(["sum", "sum", "max", "min"])
        self.weights = [random.choice([1.0, 0.5, 2.0, -1.0]) for _ in range(2)]
        self.rows = []
        for _ in range(random.randint(1, 4)):
            weights = [0.0, 0.0, 0.0, random.choice([0.5, -0.25, 1.5])]
            for place in random.sample([0, 0, 1, 1, 2], random.choice([1, 1, 2])):
                weights[place] = random.choice([-1.0, -1.0, -2.0, 1.0])
            relation = random.choice(["le"] * 6 + ["lt", "eq", "ne"])
            suffix = random.choice(["", "", "", "_imp", "_imp", "_reif"])
            self.rows.append((weights, relation, suffix, random.randint(-4, 4) / 2))
        self.objective = random.choice([0, 2, 2, 2])
        self.sign = random.choice([1, 1, -1])

    def flatzinc(self):
        lines = ["var 0..2: x :: output_var; var float: y; var bool: p;"]
        for name, (low, high) in zip("fgh", self.domains, strict=True):
            kind = "float" if low == -math.inf else f"{low}..{high}"
            lines.append(f"var {kind}: {name} :: output_var{' :: is_defined_var' * (name == 'h')};")
        calls = ["int2float(x,y)", "int_le_reif(x,1,p)", f"float_{self.kind}(f,g,h)"]
        if self.kind == "sum":
            calls[-1] = f"float_lin_eq({[*self.weights, -1.0]},[f,g,h],0.0)"
        for weights, relation, suffix, total in self.rows:
            last = ",p" if suffix else ""
            calls.append(f"float_lin_{relation}{suffix}({weights},[f,g,h,y],{total}{last})")
        goal = f"{'minimize' if self.sign > 0 else 'maximize'} {'fgh'[self.objective]}"
        return "\n".join([*lines, *(f"constraint {call};" for call in calls), f"solve {goal};"])

    def cost(self, x, f, g):
        """Infinite unless the values are a solution."""
        total = self.weights[0] * f + self.weights[1] * g
        values = [f, g, {"sum": total, "max": max(f, g), "min": min(f, g)}[self.kind], x]
        if not all(low <= v <= high for v, (low, high) in zip(values, self.domains, strict=False)):
            return math.inf
        for weights, relation, suffix, bound in self.rows:
            excess = sum(w * v for w, v in zip(weights, values, strict=True)) - bound
            holds = {"le": excess <= 0, "lt": excess < 0, "eq": not excess, "ne": excess != 0}
            wanted = not suffix or x <= 1
            if holds[relation] != wanted and (wanted or suffix == "_reif"):
                return math.inf
        return self.sign * values[self.objective]


def check_bounded(seed):
    """Whether the model was solved rather than refused. No point of a grid may beat the answer."""
    case = BoundedModel(seed)
    try:
        _, rows = solve_exactly(case.flatzinc())
    except StowError as error:
        assert "is continuous" in str(error)
        return False
    costs = [case.cost(x, float(f), float(g)) for x, f, g, _ in rows]
    grid = [-50, 50, *(step / 4 for step in range(-12, 14))]
    best = min(case.cost(*point) for point in product(range(3), grid, grid))
    assert math.inf not in costs and min(costs, default=math.inf) <= best, case.flatzinc()
    return True


def test_floats_that_are_only_bounded_are_solved_exactly_or_refused():
    assert sum(map(check_bounded, seeds(300))) >= 30
