"""Local search as a member of the team."""

import itertools

import pytest

from fzn_solver.jump import draft
from fzn_solver.jump.task import search_locally
from fzn_solver.model.checker import Checker
from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.options import Options
from fzn_solver.search.progress import Progress
from fzn_solver.search.team import Team
from tests.jump.graphs import graph_of
from tests.jump.routing import couriers, giant_tour
from tests.jump.test_violations import check_walks
from tests.search.solving import run


def alone(model, turns, refused=None, seed=0):
    """The solutions that local search finds as the only task, and the work that it reports."""
    solutions, works = [], []
    progress = Progress(on_solution=lambda values: solutions.append(values.tolist()))
    team = Team(model, ints(range(len(model.lower))), Options(seed=seed), progress)
    team.refused = refused
    team.add_task(works.append(work) or 1 for work in itertools.islice(search_locally(team), turns))
    team.run()
    assert [Checker(model).violation(values) for values in solutions] == [None] * len(solutions)
    return solutions, works


def queens(size):
    model = Model()
    rows = [model.add_variable(1, size) for _ in range(size)]
    model.add_constraint("stow_all_different", rows)
    for slope in (1, -1):
        diagonals = [model.add_variable(-size, 2 * size) for _ in rows]
        model.auxiliary.update(diagonals)
        for row, diagonal in zip(rows, diagonals, strict=True):
            model.add_constraint("int_lin_eq", [1, -1], [row, diagonal], slope * row)
        model.add_constraint("stow_all_different", diagonals)
    return model


def test_it_places_a_hundred_queens():
    assert len(alone(queens(100), 30)[0]) == 1


@pytest.mark.parametrize("model", [couriers(1, 7, 2), giant_tour(1, 6, 2, "both")[0]])
def test_it_reaches_the_proved_optimum_of_a_routing(model):
    optimum = run(model, heuristics=False).solutions[-1][model.objective]
    assert alone(model, 20)[0][-1][model.objective] == optimum


def test_one_seed_repeats_exactly():
    model = couriers(2, 25, 3)
    assert alone(model, 25) == alone(model, 25) != alone(model, 25, seed=1)


def test_it_repairs_a_refused_packing_with_few_changes():
    model = Model()
    bins = [model.add_variable(1, 20) for _ in range(60)]
    model.add_constraint("stow_bin_packing_capa", [3] * 20, bins, [1] * 60, 1)
    model.add_constraint("int_ne", 0, 1)
    packing = [1 + item // 3 for item in bins]
    [solution], _ = alone(model, 30, (ints(bins), ints(packing)))
    assert 2 <= sum(map(int.__ne__, solution, packing)) <= 6


def test_its_share_falls_when_it_gains_nothing():
    model = queens(8)
    model.goal, model.objective = "minimize", 0
    _, works = alone(model, 150)
    assert sum(works[-50:]) > 3 * sum(works[:50])


def test_the_engine_decides_what_has_no_nodes(monkeypatch):
    monkeypatch.setattr(draft, "MOST_TERMS", 600)
    model = queens(12)
    assert len(graph_of(model)[1]) == 24
    assert len(alone(model, 60)[0]) == 1


def test_it_stands_aside_if_sums_could_overflow():
    model = Model()
    variables = [model.add_variable(0, 1 << 39) for _ in range(3)]
    model.add_constraint("int_lin_le", [1 << 40] * 3, variables, 5)
    assert alone(model, 10)[0] == []


def test_a_conditional_and_a_bounded_objective_are_defined():
    model = Model()
    guard, chosen, other = (model.add_variable(0, 1) for _ in range(3))
    x, result, cost = (model.add_variable(0, 9) for _ in range(3))
    model.auxiliary.update((chosen, other, result))
    model.add_constraint("int_eq_imp", result, x, chosen)
    model.add_constraint("int_eq_imp", result, model.constant(7), other)
    model.add_constraint("bool_clause", [chosen], [guard])
    model.add_constraint("bool_clause", [guard, other], [])
    model.add_constraint("int_lin_le", [1, -1], [result, cost], -1)
    model.add_constraint("int_lin_le", [-1, -1], [x, cost], -6)
    model.goal, model.objective = "minimize", cost
    assert graph_of(model)[0].movable.tolist() == [guard, x]
    assert alone(model, 12)[0][-1][cost] == 4


def test_a_domain_that_reaches_past_its_limit_is_cut_there():
    model = Model()
    x, y = model.add_variable(0, 1 << 50), model.add_variable(0, 3)
    model.ranges[x] = ((0, 3), (draft.LIMIT + 5, 1 << 50))
    model.add_constraint("int_lin_le", [-1, -1], [x, y], -100)
    assert not check_walks(model, 0)


def test_a_small_solve_does_not_start_it():
    assert "localMoves" not in run(queens(8), free_search=True).statistics


def test_it_joins_a_long_one():
    model = couriers(3, 25, 3)
    good = alone(model, 15)[0][-1][model.objective]
    result = run(model, lambda solutions: solutions[-1][model.objective] <= good, free_search=True)
    assert result.statistics["localSolutions"] > 0
