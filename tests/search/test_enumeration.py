"""Enumeration gives each printed solution once, whatever the variables that are not printed."""

import itertools
import random

import pytest

from fzn_solver.model.problem import Model, Output, Phase
from fzn_solver.search.progress import Status
from tests.harness import seeds
from tests.search.solving import run


def printed(model, shown, **options):
    model.outputs = [Output("shown", shown, False, None)]
    status, solutions, _ = run(model, lambda rows: len(rows) > 500, all_solutions=True, **options)
    assert status is Status.COMPLETE
    return [tuple(row[x] for x in shown) for row in solutions]


@pytest.mark.parametrize("wording", ["plain", "hidden first", "defined", "nothing printed"])
def test_a_billion_hidden_completions_cost_nothing(wording):
    model = Model()
    hidden = [model.add_variable(0, 1) for _ in range(30)]
    shown = [model.add_variable(1, 3) for _ in range(2)]
    model.add_constraint("int_lin_le", [1, 1] + [-1] * 30, shown + hidden, 0)
    model.add_constraint("int_ne", *shown)
    model.phases = [Phase(hidden, value_choice="indomain_max")] if wording == "hidden first" else []
    model.auxiliary = set(shown) if wording == "defined" else set()
    if wording == "nothing printed":
        assert printed(model, []) == [()]
    else:
        assert sorted(printed(model, shown)) == list(itertools.permutations((1, 2, 3), 2))


@pytest.mark.parametrize("learning", [None, False, True])
def test_the_annotated_order_is_kept_when_it_names_hidden_variables(learning):
    for seed in seeds(40):
        rng, model = random.Random(seed), Model()
        variables = [model.add_variable(0, 2) for _ in range(5)]
        weights = [rng.randint(-3, 3) for _ in variables]
        model.add_constraint("int_lin_le", weights, variables, 1)
        model.phases = [Phase(variables)]
        shown = rng.sample(variables, rng.randint(1, 3))
        expected = dict.fromkeys(
            tuple(row[x] for x in shown)
            for row in itertools.product(range(3), repeat=5)
            if sum(map(int.__mul__, weights, row)) <= 1
        )
        assert printed(model, shown, learning=learning) == list(expected)
