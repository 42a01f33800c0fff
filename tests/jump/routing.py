"""The constraints that MiniZinc makes of models/couriers.mzn."""

import random

from fzn_solver.model.problem import Model


def couriers(seed, items, count):
    """Variables 0 to `items - 1` are the items' couriers."""
    rng, model = random.Random(seed), Model()
    points = [(rng.randrange(100), rng.randrange(100)) for _ in range(items + 1)]
    rows = [[abs(x - u) + abs(y - v) for u, v in points] for x, y in points]
    weights = [rng.randint(1, 9) for _ in range(items)]
    carriers = [model.add_variable(1, count) for _ in weights]
    capacities = [sum(weights) // count + 5 + number for number in range(count)]
    model.add_constraint("stow_bin_packing_capa", capacities, carriers, weights, 1)
    tours = [model.add_variable(0, 200 * len(rows)) for _ in capacities]
    for number, tour in enumerate(tours, 1):
        successors = [model.add_variable(1, len(rows)) for _ in rows]
        legs = [model.add_variable(0, 200) for _ in rows]
        model.upper[successors[-1]] = items
        model.add_constraint("stow_subcircuit", successors, 1)
        for successor, row, leg in zip(successors, rows, legs, strict=True):
            model.add_constraint("array_int_element", successor, row, leg)
        model.add_constraint("int_lin_eq", [1] * len(legs) + [-1], [*legs, tour], 0)
        for item, carrier in enumerate(carriers):
            is_carried = model.add_variable(0, 1)
            model.add_constraint("int_eq_reif", carrier, model.constant(number), is_carried)
            model.add_constraint(
                "int_ne_reif", successors[item], model.constant(item + 1), is_carried
            )
            model.auxiliary.add(is_carried)
        model.auxiliary.update([*legs, tour])
    model.goal, model.objective = "minimize", model.add_variable(0, 200 * len(rows))
    model.add_constraint("array_int_maximum", model.objective, tours)
    return model
