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


def giant_tour(seed, items, count, form):
    """One circuit through all routes, with times and couriers that are passed along it.

    The `form` is "forward", "backward", "both" or "inverse". The successors are returned too.
    """
    rng, model = random.Random(seed), Model()
    size = items + 2 * count
    starts, ends = range(items, items + count), range(items + count, size)
    points = [rng.randrange(20) for _ in range(items)] + [10] * 2 * count
    rows = [[abs(x - u) + 1 for u in points] for x in points]

    def variables(fixed, low, high):
        return [
            model.constant(fixed[place]) if place in fixed else model.add_variable(low, high)
            for place in range(size)
        ]

    joins = {end: starts[(end - ends[0] + 1) % count] for end in ends}
    after = variables({end: start + 1 for end, start in joins.items()}, 1, size)
    model.add_constraint("stow_circuit", after, 1)
    if form != "forward":
        before = variables({start: end + 1 for end, start in joins.items()}, 1, size)
        model.add_constraint("stow_circuit", before, 1)
    if form == "inverse":
        model.add_constraint("stow_inverse", after, before, 1, 1)
    for place in range(size) if form in ("backward", "both") else ():
        for index, array in ((after[place], before), (before[place], after)):
            model.add_constraint("array_var_int_element", index, array, model.constant(place + 1))
    times = variables(dict.fromkeys(starts, 0), 0, 20 * size)
    carriers = variables({place: (place - items) % count for place in [*starts, *ends]}, 0, count)
    for place in range(size):
        sides = [(after, ends, 1)] * (form != "backward")
        for links, silent, sign in sides + ([(before, starts, -1)] if form != "forward" else []):
            if place not in silent:
                leg, time = model.add_variable(0, 20), model.add_variable(0, 20 * size)
                model.auxiliary.update((leg, time))
                model.add_constraint("array_int_element", links[place], rows[place], leg)
                model.add_constraint("array_var_int_element", links[place], times, time)
                model.add_constraint("int_lin_eq", [1, sign, -1], [times[place], leg, time], 0)
                model.add_constraint(
                    "array_var_int_element", links[place], carriers, carriers[place]
                )
    model.goal, model.objective = "minimize", model.add_variable(0, 20 * size)
    model.add_constraint("array_int_maximum", model.objective, [times[end] for end in ends])
    return model, after
