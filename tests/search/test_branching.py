import itertools

import pytest

from fzn_solver.model.problem import VALUE_CHOICES, VARIABLE_CHOICES, Model, Phase, Restart
from fzn_solver.search.progress import Status
from fzn_solver.search.restarts import run_lengths
from tests.harness import add_variable
from tests.search.solving import run

DOMAIN = [1, 2, 3, 7, 10, 20]


def order_of(value_choice, **options):
    model = Model()
    model.phases = [Phase([add_variable(model, DOMAIN)], value_choice=value_choice)]
    return [values[0] for values in run(model, all_solutions=True, **options).solutions]


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("indomain_min", DOMAIN),
        ("indomain", DOMAIN),
        ("indomain_split", DOMAIN),
        ("indomain_interval", DOMAIN),
        ("outdomain_max", DOMAIN),
        ("indomain_max", DOMAIN[::-1]),
        ("indomain_reverse_split", DOMAIN[::-1]),
        ("outdomain_min", DOMAIN[::-1]),
        ("indomain_median", [3, 7, 2, 10, 1, 20]),
        ("outdomain_median", [20, 1, 10, 2, 7, 3]),
        ("indomain_middle", [10, 7, 3, 2, 1, 20]),
    ],
)
def test_values_come_in_the_annotated_order(choice, expected):
    assert order_of(choice) == expected


@pytest.mark.parametrize("choice", [name for name in VALUE_CHOICES if "random" in name])
def test_random_orders_follow_the_seed(choice):
    orders = [order_of(choice, seed=seed) for seed in (0, 0, 1, 2, 3)]
    assert orders[0] == orders[1]
    assert len({tuple(order) for order in orders}) > 1
    assert all(sorted(order) == DOMAIN for order in orders)


@pytest.mark.parametrize(
    ("choice", "first"),
    [
        ("input_order", 0),
        ("first_fail", 1),
        ("anti_first_fail", 2),
        ("smallest", 3),
        ("largest", 4),
        ("max_regret", 5),
    ],
)
def test_the_chosen_variable_is_the_last_to_change(choice, first):
    domains = [[4, 5, 6], [4, 5], [4, 5, 6, 7], [1, 2, 3], [7, 8, 9], [2, 7, 8]]
    model = Model()
    model.phases = [Phase([add_variable(model, domain) for domain in domains], choice)]
    solutions = run(model, all_solutions=True).solutions
    leading = solutions[: len(solutions) // len(domains[first])]
    assert [len({values[x] for values in leading}) == 1 for x in range(6)] == [
        x == first for x in range(6)
    ]


@pytest.mark.parametrize("choice", ["indomain_median", "outdomain_median", "indomain_random"])
def test_ranked_choices_cross_a_domain_just_too_wide_for_a_bitset(choice):
    model = Model()
    variables = [add_variable(model, [-3, -2, -1, 70_000]) for _ in range(2)]
    model.phases = [Phase(variables, value_choice=choice)]
    status, solutions, _ = run(model, all_solutions=True, learning=True)
    assert (status, len(solutions)) == (Status.COMPLETE, 16)


def queens(size):
    model = Model()
    rows = [model.add_variable(1, size) for _ in range(size)]
    for i, j in itertools.combinations(rows, 2):
        for gap in (0, j - i, i - j):
            model.add_constraint("int_lin_ne", [1, -1], [i, j], gap)
    return model


@pytest.mark.parametrize("learning", [False, True])
def test_every_choice_finds_each_solution_once(learning):
    for choices in zip(itertools.cycle(VARIABLE_CHOICES), VALUE_CHOICES):
        model = queens(8)
        model.phases = [Phase(list(range(8)), *choices)]
        status, solutions, _ = run(model, all_solutions=True, learning=learning)
        assert status is Status.COMPLETE
        assert len(solutions) == len(set(map(tuple, solutions))) == 92, choices


@pytest.mark.parametrize("learning", [None, False, True])
def test_the_first_solution_is_the_least_in_the_annotated_order(learning):
    model = queens(16)
    model.phases = [Phase(list(range(16)))]
    assert run(model, learning=learning).solutions == [
        [1, 3, 5, 2, 13, 9, 14, 12, 15, 6, 16, 7, 4, 11, 8, 10]
    ]


@pytest.mark.parametrize(
    ("restart", "expected"),
    [
        (Restart("constant", 3), [3] * 7),
        (Restart("linear", 2), [2, 4, 6, 8, 10, 12, 14]),
        (Restart("geometric", 10, 1.5), [10, 15, 22, 33, 50, 75, 113]),
        (Restart("luby", 5), [5, 5, 10, 5, 5, 10, 20]),
    ],
)
def test_restart_schedules(restart, expected):
    assert list(itertools.islice(run_lengths(restart), 7)) == expected


def test_a_restart_annotation_is_honoured():
    model = queens(12)
    model.phases = [Phase(list(range(12)))]
    assert run(model).statistics["restarts"] == 0
    model.restart = Restart("constant", 5)
    assert run(model).statistics["restarts"] > 5


@pytest.mark.parametrize("free_search", [False, True])
def test_constant_restarts_without_learning_still_end(free_search):
    model = queens(6)
    model.add_constraint("int_eq", 0, model.constant(1))
    model.phases = [Phase(list(range(6)))]
    model.restart = Restart("constant", 1)
    assert run(model, learning=False, free_search=free_search).status is Status.UNSATISFIABLE


def test_a_warm_start_is_tried_first():
    model = queens(6)
    model.warm_start = list(enumerate([4, 1, 5, 2, 6, 3]))
    assert run(model).solutions == [[4, 1, 5, 2, 6, 3]]
    model.warm_start = list(enumerate([1] * 6))
    assert len(run(model).solutions) == 1
