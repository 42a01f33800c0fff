"""The relaxation within a whole solve: what it proves, what it loads, and what time it takes."""

import sys
from itertools import islice
from random import Random

import numpy as np

from fzn_solver.model.problem import Model
from fzn_solver.options import Options
from fzn_solver.relaxation.highs import IntegerProgram, solve_program
from fzn_solver.relaxation.neighbourhoods import Neighbourhoods
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.shares import Share
from fzn_solver.search.team import SLICE, Team
from tests.relaxation.building import tree_of
from tests.running import ROOT
from tests.running import run as run_command
from tests.search.solving import run


def knapsack(items, rows):
    rng, model = Random(items), Model(goal="maximize")
    taken = [model.add_variable(0, 1) for _ in range(items)]
    weights = [[rng.randint(1, 100) for _ in taken] for _ in range(rows)]
    for row in weights:
        model.add_constraint("int_lin_le", row, taken, sum(row) // 3)
    profits = [sum(column) // rows + rng.randint(0, 50) for column in zip(*weights, strict=True)]
    model.objective = model.add_variable(0, sum(profits))
    model.add_constraint("int_lin_eq", [*profits, -1], [*taken, model.objective], 0)
    return model


def test_the_relaxation_proves_a_knapsack_and_a_seed_repeats():
    model = knapsack(50, 4)
    first, second = (run(model, free_search=True) for _ in range(2))
    assert first.status is Status.COMPLETE and first.statistics["lpFailures"] > 0
    assert first == second


def test_a_neighbourhood_of_all_columns_gives_the_optimum():
    model = knapsack(20, 3)
    tree = tree_of(model)
    list(tree.solve_root())
    Neighbourhoods(tree, 0).by_highs()
    assert -tree.team.cost == run(model).statistics["objective"]


def test_highs_heeds_a_stop():
    random = np.random.default_rng(0)
    weights = random.integers(1, 1000, (8, 60)).astype(float)
    rows = np.full(8, -np.inf), weights.sum(axis=1) // 2
    matrix = 60 * np.arange(9), np.tile(np.arange(60), 8), weights.ravel()
    program = IntegerProgram(
        -weights.sum(axis=0), np.zeros(60), np.ones(60), np.inf, *rows, *matrix
    )
    checks = []
    assert not solve_program(program, lambda: checks.append(1) or True).is_finished
    assert 0 < len(checks) < 10


def test_a_small_solve_loads_neither_highs_nor_the_relaxation():
    script = """import sys
from tests.relaxation.test_task import knapsack, run
for name in [name for name in sys.modules if "relaxation" in name and "fzn" in name]:
    del sys.modules[name]
print(run(knapsack(12, 2), free_search=True).status.name, *sys.modules)"""
    words = run_command([sys.executable, "-c", script], cwd=ROOT).stdout.split()
    assert words[0] == "COMPLETE"
    assert not {"highspy", "fzn_solver.relaxation.task"} & set(words)


def test_a_share_follows_its_gains():
    team = Team(Model(), [], Options(), Progress())
    team.floor, team.cost = 0, 10**9

    def turns(closed):
        while True:
            team.floor += int(closed * (team.cost - team.floor))
            yield SLICE

    for closed, expected in ((0, 0.05), (0.01, 4)):
        share = Share(team, least=0.05, most=4, trial=1, patience=10 * SLICE)
        *_, last = islice(share.metered(turns(closed)), 500)
        assert last == int(SLICE / expected)
