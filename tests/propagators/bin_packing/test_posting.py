import random

import pytest

from fzn_solver.errors import StowError
from fzn_solver.model.problem import Model
from fzn_solver.options import Options
from tests.harness import add_variable, check_model, propagated, random_domain, seeds


def random_model(rng, name):
    """With repeated variables, constants, weightless items and values that are no bin."""
    model = Model()
    first, bin_count = rng.randint(-3, 3), rng.randint(0, 3)
    scale = rng.choice((1, 1, 10**12))
    pool = [add_variable(model, random_domain(rng, first - 1, first + 3, 4)) for _ in range(3)]
    bins = [rng.choice(pool) for _ in range(rng.randint(0, 5))]
    weights = [scale * rng.randint(0, 4) for _ in bins]
    if name == "stow_bin_packing":
        model.add_constraint(name, scale * rng.randint(-1, 8), bins, weights)
    elif name == "stow_bin_packing_capa":
        capacities = [scale * rng.randint(-1, 12) for _ in range(bin_count)]
        model.add_constraint(name, capacities, bins, weights, first)
    else:
        pool += [add_variable(model, list(range(-1, 6))), model.constant(rng.randint(0, 3))]
        loads = [rng.choice(pool + pool[3:] * 3) for _ in range(bin_count)]
        count = [rng.choice(pool)] if name == "stow_counted_packing" else []
        model.add_constraint(name, loads, bins, [w // scale for w in weights], first, *count)
    return model


@pytest.mark.parametrize(
    "name",
    ["stow_bin_packing", "stow_bin_packing_capa", "stow_bin_packing_load", "stow_counted_packing"],
)
def test_odd_arguments_against_brute_force(name):
    for seed in seeds(120):
        rng = random.Random(seed)
        options = Options(knapsack=rng.choice(("auto", "approx", "exact")))
        model = random_model(rng, name)
        check_model(model, options=options, seed=seed, repeatable=False, unbounded=seed % 4 == 0)


def test_far_apart_bins_against_brute_force():
    numbers = [-(2**63) + 2, -(10**15), 5, 6, 7, 70_000, 2**63 - 2]
    for seed in seeds(8):
        rng = random.Random(seed)
        model = Model()
        values = rng.sample(numbers, 4)
        bins = [add_variable(model, sorted(rng.sample(values, 3))) for _ in range(4)]
        model.add_constraint("stow_bin_packing", 6, bins, [rng.randint(1, 5) for _ in bins])
        assert check_model(model, seed=seed)


def test_an_item_leaves_a_full_bin_among_far_apart_ones():
    model = Model()
    bins = [model.constant(10**9), add_variable(model, [10**9 - 1, 10**9, 10**9 + 1])]
    model.add_constraint("stow_bin_packing", 5, [*bins, model.add_variable()], [3, 3, 1])
    assert propagated(model)[1] == [10**9 - 1, 10**9 + 1]


def test_loads_whose_bounds_add_up_to_more_than_64_bits():
    model = Model()
    loads = [model.add_variable() for _ in range(40)]
    bins = [model.constant(3), model.constant(3), model.add_variable(7, 8)]
    count = model.add_variable()
    model.add_constraint("stow_counted_packing", loads, bins, [2**58, 2**58, 2**58], 1, count)
    domains = propagated(model)
    assert (domains[2], domains[6], domains[9]) == ([2**59], [0, 2**58], [0])
    assert domains[count][0] == 2


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, -2], "bin_packing: item 2 has the negative weight -2"),
        ([2**59, 2**59], "bin_packing: the weights add up to 1152921504606846976"),
        ([1], "bin_packing has 2 items but 1 weights"),
    ],
)
def test_bad_weights_are_refused(weights, message):
    model = Model()
    bins = [model.add_variable(1, 2), model.add_variable(1, 2)]
    model.add_constraint("stow_bin_packing", 5, bins, weights)
    with pytest.raises(StowError, match=message):
        propagated(model)
