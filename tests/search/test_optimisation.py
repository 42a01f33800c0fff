import itertools
import random

import pytest

from fzn_solver.model.problem import Model, Phase, Relaxation
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.search import improvement
from fzn_solver.search.progress import Status
from tests.search.solving import run


def golomb(size):
    model = Model(goal="minimize", objective=size - 1)
    marks = [model.add_variable(0, size * size * (mark > 0)) for mark in range(size)]
    gaps = [model.add_variable(1, size * size) for _ in itertools.combinations(marks, 2)]
    for gap, (first, second) in zip(gaps, itertools.combinations(marks, 2), strict=True):
        model.add_constraint("int_lin_eq", [1, 1, -1], [first, gap, second], 0)
    for first, second in itertools.combinations(gaps, 2):
        model.add_constraint("int_ne", first, second)
    model.auxiliary = set(gaps)
    model.phases = [Phase(marks)]
    return model


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("free_search", [False, True])
@pytest.mark.parametrize("learning", [None, False, True])
def test_every_kind_of_search_proves_the_optimum(learning, free_search, threads):
    result = run(golomb(8), learning=learning, free_search=free_search, threads=threads)
    lengths = [values[7] for values in result.solutions]
    assert (result.status, lengths[-1]) == (Status.COMPLETE, 34)
    assert lengths == sorted(set(lengths), reverse=True)
    assert result.statistics["objectiveBound"] == 34


def test_one_thread_and_one_seed_repeat_exactly():
    first, second, other = (run(golomb(8), free_search=True, seed=seed) for seed in (5, 5, 6))
    assert first == second
    assert first.statistics["nodes"] != other.statistics["nodes"]


@pytest.mark.parametrize("learning", [False, True])
def test_a_wide_objective_does_not_creep(learning):
    model = Model(lower=[0, 0, 0], upper=[10**9, 10**9, 10**18], goal="maximize", objective=2)
    model.add_constraint("int_max", 0, 1, 2)
    model.add_constraint("int_lin_le", [3, 5], [0, 1], 10**9)
    model.auxiliary = {2}
    result = run(model, lambda solutions: len(solutions) > 1000, learning=learning)
    assert (result.status, result.solutions[-1][2]) == (Status.COMPLETE, 10**9 // 3)


def test_an_unbounded_objective_is_never_called_optimal():
    model = Model(lower=[0], upper=[INFINITY], goal="maximize", objective=0)
    assert run(model).status is Status.OVERFLOW


def assignment(size):
    """A cheapest permutation, whose optimum of zero is planted."""
    generator = random.Random(1)
    model = Model(goal="minimize")
    places = [model.add_variable(1, size) for _ in range(size)]
    costs = [model.add_variable(0, 99) for _ in places]
    for place, cost, best in zip(places, costs, generator.sample(places, size), strict=True):
        prices = [generator.randint(1, 99) * (column != best) for column in places]
        model.add_constraint("array_int_element", place, prices, cost)
    for first, second in itertools.combinations(places, 2):
        model.add_constraint("int_ne", first, second)
    model.objective = model.add_variable(0, 99 * size)
    model.add_constraint("int_lin_eq", [1] * size + [-1], [*costs, model.objective], 0)
    model.phases = [Phase(places)]
    return model


def test_relax_and_reconstruct_gets_past_a_poor_annotation(monkeypatch):
    freed = []
    assumptions = improvement._Walk.assumptions

    def count_freed(walk, neighbourhood, must_differ, drained):
        facts = assumptions(walk, neighbourhood, must_differ, drained)
        freed.append(30 - len(facts) // 2 + must_differ)
        return facts

    monkeypatch.setattr(improvement._Walk, "assumptions", count_freed)
    model = assignment(30)
    model.relaxation = Relaxation(list(range(30)), 80)
    result = run(model, lambda solutions: solutions[-1][model.objective] < 300)
    assert result.solutions[-1][model.objective] < 300
    assert set(freed) == {6}
