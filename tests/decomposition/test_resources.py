"""Fewest bins under several resources and conflicts, by the decomposition alone."""

from itertools import combinations, product
from random import Random

import pytest

from fzn_solver.model.problem import Model
from fzn_solver.search.progress import Status
from tests.decomposition.solving import decomposed


def fewest_bins(weights, capacities, conflicts=()):
    """Weights and capacities are by resource."""
    model = Model(goal="minimize")
    items = [model.add_variable(1, len(capacities[0])) for _ in weights[0]]
    for row, rooms in zip(weights, capacities, strict=True):
        model.add_constraint("stow_bin_packing_capa", rooms, items, row, 1)
    for pair in conflicts:
        model.add_constraint("int_ne", *pair)
    model.objective = model.add_variable(1, len(items))
    model.add_constraint("stow_nvalue", model.objective, items)
    return model


def optimum(*arguments):
    """None if there is no packing."""
    result = decomposed(fewest_bins(*arguments))
    assert result.status in (Status.COMPLETE, Status.UNSATISFIABLE), result
    return result.bound


def is_valid(weights, capacities, conflicts, bins):
    return all(bins[first] != bins[second] for first, second in conflicts) and all(
        sum(weight for weight, chosen in zip(row, bins, strict=True) if chosen == number) <= room
        for row, rooms in zip(weights, capacities, strict=True)
        for number, room in enumerate(rooms)
    )


def planted(random, bin_count, resources, slack=0):
    """Weights that fill bins of 100 in threes: items 3k to 3k + 2 go together."""
    weights = [[] for _ in range(resources)]
    for row, _ in product(weights, range(bin_count)):
        first, second = random.randint(20, 40), random.randint(20, 40)
        row += first, second, 100 - slack - first - second
    return weights


def test_agrees_with_brute_force():
    random, outcomes = Random(1), set()
    for _ in range(30):
        size, bin_count = random.randint(3, 5), random.randint(2, 4)
        scale, resources = random.choice([1, 10**10]), range(random.randint(1, 3))
        weights = [[random.randint(0, 6) * scale for _ in range(size)] for _ in resources]
        capacities = [[random.randint(5, 12) * scale for _ in range(bin_count)] for _ in resources]
        conflicts = [pair for pair in combinations(range(size), 2) if random.random() < 0.2]
        counts = [
            len(set(bins))
            for bins in product(range(bin_count), repeat=size)
            if is_valid(weights, capacities, conflicts, bins)
        ]
        assert optimum(weights, capacities, conflicts) == min(counts, default=None)
        outcomes.add(bool(counts))
    assert outcomes == {False, True}


@pytest.mark.parametrize("bin_count", [20, 60])
def test_finds_a_tight_packing_of_cpu_and_memory(bin_count):
    assert optimum(planted(Random(2), 20, 2, slack=1), [[100] * bin_count] * 2) == 20


def test_finds_a_tight_packing_with_conflicts():
    random = Random(3)
    pairs = [(a, b) for a, b in combinations(range(90), 2) if a // 3 != b // 3]
    assert (
        optimum(planted(random, 30, 1), [[100] * 90], random.sample(pairs, len(pairs) // 3)) == 30
    )


def test_takes_the_large_bins_wherever_they_are():
    assert optimum([[6, 5, 5, 4, 4, 3]], [[5, 12, 5, 15, 5]]) == 2


def test_the_bound_joins_resources_and_conflicts():
    model = fewest_bins([[7, 4, 4, 1], [1, 7, 4, 1]], [[10] * 4] * 2, [(0, 3), (1, 3), (2, 3)])
    result = decomposed(model, heuristics=False)
    assert (result.bound, result.solutions) == (4, [])


def test_an_item_that_fits_no_bin_refutes_the_packing():
    assert optimum([[1, 1], [1, 9]], [[5, 5], [8, 7]]) is None


def test_the_same_seed_repeats():
    weights = planted(Random(4), 15, 3, slack=2)
    first, second = (
        decomposed(fewest_bins(weights, [[100] * 45] * 3), steps=40, seed=5) for _ in range(2)
    )
    assert first == second and first.solutions
