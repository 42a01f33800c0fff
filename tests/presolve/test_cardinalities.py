import random
from itertools import product

from fzn_solver.engine.state import EQUAL
from fzn_solver.model.checker import Checker
from fzn_solver.model.problem import Model
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from tests.harness import model_domains, model_probe, propagated, seeds


def presolved(model):
    """Without its global cardinalities, so that the link must do their work."""
    model = presolve(model, Options(all_solutions=True), lambda _: None).model
    model.constraints = [each for each in model.constraints if "global" not in each.name]
    return model


def links(model):
    return [name for name, _ in model.constraints].count("stow_packing_cardinality")


def packing_model(weights, bin_count, capacity):
    model = Model()
    items = [model.add_variable(1, bin_count) for _ in weights]
    loads = [model.add_variable(0, capacity) for _ in range(bin_count)]
    model.add_constraint("stow_bin_packing_load", loads, items, weights, 1)
    return model, items, loads


def test_a_global_cardinality_over_some_bins_bounds_their_loads():
    model, items, loads = packing_model([7, 5, 4, 3, 3], 3, 22)
    model.add_constraint(
        "stow_global_cardinality", items[::-1], [2, 9], [model.constant(2), model.constant(0)]
    )
    assert propagated(presolved(model))[loads[1]] == list(range(6, 13))


def test_a_packing_of_unit_weights_bounds_the_loads():
    model, items, loads = packing_model([7, 5, 4, 3], 2, 19)
    model.add_constraint("stow_bin_packing", 2, items, [1] * 4)
    assert links(presolved(model)) == 1
    assert propagated(presolved(model))[loads[0]] == list(range(7, 13))


def test_counts_of_other_items_are_not_linked():
    model, items, _ = packing_model([7, 5, 4, 3], 2, 19)
    for others in (items[1:], [*items, items[0]], [*items[1:], items[1]]):
        model.add_constraint("stow_bin_packing", 3, others, [1] * len(others))
    assert links(presolved(model)) == 0


def test_a_link_keeps_the_solutions():
    for seed in seeds(4):
        rng = random.Random(seed)
        model = Model()
        items = [model.add_variable(1, 3) for _ in range(4)]
        bins = [*items, rng.choice(items)]
        model.add_constraint("stow_bin_packing", 12, bins, [rng.randint(0, 6) for _ in bins])
        if seed % 2:
            model.add_constraint("stow_bin_packing_capa", [1, 3, 2], bins, [1] * 5, seed % 3)
        else:
            counts = [model.add_variable(1, 2) for _ in range(2)]
            model.add_constraint(
                "stow_global_cardinality", bins, rng.sample(range(1, 4), 2), counts
            )
        linked, checker = presolved(model), Checker(model)
        assert links(linked) == 1
        for values in product(*model_domains(model)):
            probe = model_probe(linked)
            is_accepted = probe.narrow([(4 * n + EQUAL, value) for n, value in enumerate(values)])
            assert is_accepted == (checker.violation(list(values)) is None), (seed, values)
            assert not is_accepted or all(len(each) == 1 for each in probe.domains())
