"""The relaxation as a propagator against brute force, with right duals and with wrong ones."""

from operator import mul
from random import Random

import pytest

from fzn_solver.model.problem import Model
from fzn_solver.propagators.registry import post_model
from fzn_solver.relaxation.filter import solve_root
from fzn_solver.relaxation.matrix import Matrix
from fzn_solver.relaxation.posting import new_relaxation, post_relaxation
from tests.differential.programs import spoil
from tests.harness import check, model_domains, seeds
from tests.relaxation.building import formulated


def random_program(rng, largest):
    """The last variable is at least the cost, so that deciding it gives the search a ceiling."""
    model = Model(goal="minimize")
    variables = [
        model.add_variable(low, low + rng.choice([1, 1, 2])) for low in (0, 0, 0, 0, -1, 2)
    ]
    middle = [(model.lower[x] + model.upper[x]) / 2 for x in variables]
    signs = [rng.choice([1, -1]) for _ in variables]
    model.objective = model.add_variable(-2, 2)
    for row in range(4):
        factors = [
            sign * (rng.randint(0, largest) if row else -rng.randint(1, 4)) for sign in signs
        ]
        total = round(sum(map(mul, factors, middle)))
        model.add_constraint("int_lin_le", [*factors, -(not row)], [*variables, 6], total)
    return model


@pytest.mark.parametrize("is_lied_to", [False, True])
@pytest.mark.parametrize("largest", [3, 1000, 10**15])
def test_against_brute_force(largest, is_lied_to):
    relaxations = []
    for seed in seeds(8):
        rng = Random(seed)
        model = random_program(rng, largest)
        matrix = Matrix(formulated(model), model)

        def post(builder, _, matrix=matrix, model=model, rng=rng):
            post_model(builder, model)
            lp = new_relaxation(matrix)
            post_relaxation(builder, matrix, lp)
            solve_root(lp, 10**6)
            if is_lied_to:
                spoil(lp, rng)
            lp.is_enabled = True
            relaxations.append(lp)

        def holds(values, model=model):
            rows = (arguments for _, arguments in model.constraints)
            return all(sum(map(mul, factors, values)) <= total for factors, _, total in rows)

        check(model_domains(model), post, holds, seed=seed, repeatable=False)
    assert sum(lp.failures + lp.prunings for lp in relaxations) > (0 if is_lied_to else 25)
