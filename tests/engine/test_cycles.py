"""Cycles of bounds: cutting one short gives what walking it would, at a cost that has no width."""

import random
from collections import Counter

import pytest

from fzn_solver.engine.explanation import explain_conflict
from fzn_solver.engine.state import ALL_DECISIONS, CAUSE, CYCLE, ENTRY_WORDS, EQUAL
from fzn_solver.model.problem import Model
from fzn_solver.native.intrinsics import INFINITY
from tests.harness import model_probe, seeds


def at_most(model, coefficients, variables, bound, switch=None):
    switch = model.add_variable(1, 1) if switch is None else switch
    model.add_constraint("int_lin_le_imp", coefficients, variables, bound, switch)


def pair(model, x, y, z, switch):
    at_most(model, [1, -1], [x, y], -1, switch)
    at_most(model, [1, -1], [y, x], 0)


def rounding(model, x, y, z, switch):
    """6x = 4y + 1 has solutions only in fractions."""
    one = model.add_variable(0, 1)
    model.add_constraint("int_lin_eq", [6, -4, -1], [x, y, one], 0)
    model.add_constraint("int_le", switch, one)


def equality(model, x, y, z, switch):
    model.add_constraint("int_eq_imp", x, y, switch)
    at_most(model, [1, -1], [x, y], -1)


def element(model, x, y, z, switch):
    """Whichever the index picks is above the result."""
    index = model.add_variable(1, 2)
    model.add_constraint("array_var_int_element", index, [x, y], z)
    at_most(model, [1, -1], [z, x], -1)
    at_most(model, [1, -1], [z, y], -2, switch)


def maximum(model, x, y, z, switch):
    model.add_constraint("int_max", x, y, z)
    at_most(model, [1, -1], [x, z], -1)
    at_most(model, [1, -1], [y, z], -1, switch)


def product(model, x, y, z, switch):
    factor = model.add_variable(2, 3)
    model.add_constraint("int_lin_eq", [1, -1], [factor, switch], 2)
    model.add_constraint("int_times", factor, x, y)
    at_most(model, [1, -3], [y, x], -1, switch)


CYCLES = [pair, rounding, equality, element, maximum, product]


def switched(cycle, width):
    model = Model(lower=[0] * 4, upper=[width, width, width, 1])
    cycle(model, 0, 1, 2, 3)
    return model


def conflict_facts(engine):
    engine.reason_size = 0
    explain_conflict(engine)
    return [tuple(fact) for fact in engine.reason[: engine.reason_size].reshape(-1, 2).tolist()]


@pytest.mark.parametrize("width", [10**5, 10**17, INFINITY - 1])
@pytest.mark.parametrize("cycle", CYCLES)
def test_a_cycle_is_refuted_at_any_width_and_only_its_switch_is_blamed(cycle, width):
    probe = model_probe(switched(cycle, width), learning=True)
    assert probe.narrow()
    assert not probe.descend([(12, 1)])
    assert probe.engine.propagations < 2000
    blamed = {x >> 2 for x, value in conflict_facts(probe.engine) if value > probe.engine.root[x]}
    assert blamed and not blamed & {0, 1, 2}


@pytest.mark.parametrize("learning", [False, True])
@pytest.mark.parametrize("cycle", CYCLES)
def test_a_cycle_is_refuted_at_the_root(cycle, learning):
    probe = model_probe(switched(cycle, 10**17), learning=learning)
    assert not probe.narrow([(12, 1)])
    assert probe.engine.propagations < 2000


def test_bounds_leap_to_a_term_that_stands_still():
    model = Model(lower=[0, 0, 0], upper=[10**15, 7, 10**15])
    model.add_constraint("int_max", 0, 1, 2)
    at_most(model, [1, -1], [0, 2], -1)
    probe = model_probe(model)
    assert probe.narrow()
    assert probe.bounds()[:3] == [(0, 6), (0, 7), (1, 7)]
    assert probe.engine.propagations < 5000


@pytest.mark.parametrize("factors", [(0, 1), (1, 0)])
@pytest.mark.parametrize("sign", [1, -1])
def test_bounds_leap_to_zero_through_a_switched_term(factors, sign):
    model = Model(lower=[-(10**15), 0, -(10**15)], upper=[10**15, 1, 10**15])
    model.add_constraint("int_times", *factors, 2)
    at_most(model, [sign, -sign], [2, 0], -1)
    probe = model_probe(model)
    assert probe.narrow()
    assert probe.bounds()[0] == ((1, 10**15) if sign > 0 else (-(10**15), -1))
    assert probe.engine.propagations < 5000


@pytest.mark.parametrize("name", ["stow_bin_packing_load", "stow_counted_packing"])
def test_loads_cannot_add_up_to_less_than_their_items(name):
    weights = [10**12 + 7 * item for item in range(5)]
    is_counted = name == "stow_counted_packing"
    model = Model()
    loads = [model.add_variable(int(j < 2), 4 * 10**12) for j in range(2 + is_counted)]
    bins = [model.add_variable(1, len(loads)) for _ in weights]
    model.add_constraint(name, loads, bins, weights, 1, *[model.add_variable(0, 2)] * is_counted)
    at_most(model, [1, 1], loads[:2], sum(weights) - 1)
    probe = model_probe(model)
    assert not probe.narrow()
    assert probe.engine.propagations < 2000


def tangle(rng):
    """Random constraints that are prone to cycles, and the small variables that switch them."""
    model, choices = Model(), []
    wide = [
        model.add_variable(-rng.choice([0, 900, 3000]), rng.choice([900, 3000])) for _ in range(4)
    ]
    if rng.random() < 0.3:
        gap = rng.randrange(1, 800)
        model.ranges[0] = ((model.lower[0], gap), (gap + rng.randint(2, 50), model.upper[0]))

    def choice(low, high):
        choices.append(model.add_variable(low, high))
        return choices[-1]

    for _ in range(rng.randint(3, 7)):
        x, y, z, other = rng.sample(wide, 4)
        match rng.randrange(9):
            case 0:
                model.add_constraint(rng.choice(["int_max", "int_min"]), x, y, z)
            case 1:
                model.add_constraint("array_var_int_element", choice(1, 3), [x, y, other], z)
            case 2:
                factor = choice(*rng.choice([(-2, 2), (0, 1)]))
                model.add_constraint("int_times", *rng.sample([factor, x], 2), y)
            case 3:
                model.add_constraint(
                    "int_lin_eq_imp", [1, -1], [x, y], rng.randint(-1, 1), choice(0, 1)
                )
            case 4:
                coefficients = [rng.choice([-3, -2, -1, 1, 2, 3]) for _ in range(3)]
                model.add_constraint(
                    "int_lin_eq_imp", coefficients, [x, y, choice(0, 2)], 1, choice(0, 1)
                )
            case 5:
                at_most(
                    model,
                    rng.choice([[1, 1, -2], [2, -1, -1], [1, 1, -1]]),
                    [x, y, z],
                    -1,
                    choice(0, 1),
                )
            case _:
                at_most(model, [1, -1, 1], [x, y, choice(0, 1)], rng.randint(-2, 1), choice(0, 1))
    return model, choices


def walking_probe(model):
    probe = model_probe(model)
    if probe.engine is not None:
        probe.engine.next_cycle_search = INFINITY
    return probe


@pytest.mark.parametrize("learning", [False, True])
def test_a_cut_agrees_with_walking_the_cycle(learning):
    seen = Counter()
    for seed in seeds(500):
        rng = random.Random(seed)
        model, choices = tangle(rng)
        probe, walker = model_probe(model, learning=learning), walking_probe(model)
        engine, is_alive = probe.engine, probe.narrow()
        assert walker.narrow() == is_alive, seed
        for x in rng.sample(choices, len(choices)) if is_alive else ():
            low, high = probe.bounds()[x]
            fact = 4 * x + EQUAL, rng.choice([low, high, high])
            if low == high:
                continue
            engine.next_cycle_search = 0
            is_alive = probe.descend([fact])
            assert walker.descend([fact]) == is_alive, seed
            seen["leaps"] += ALL_DECISIONS in engine.trail[CAUSE : engine.trail_size : ENTRY_WORDS]
            if not is_alive:
                if learning and engine.conflict_cause == CYCLE:
                    assert not walking_probe(model).narrow(conflict_facts(engine)), seed
                seen["cycles"] += engine.conflict_cause == CYCLE
                break
            assert probe.bounds() == walker.bounds(), seed
    assert seen["cycles"] > 30 and seen["leaps"] > 3, seen
