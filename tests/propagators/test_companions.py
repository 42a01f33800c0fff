"""The globals that come with packings, against brute force: boxes, graphs and exceptions."""

import re

import pytest

from fzn_solver.model.problem import Model
from fzn_solver.propagators.membership import ranges_of
from tests.harness import check_model, model_probe, propagated, seeds
from tests.propagators.cases import Case, story

DIFFN = ["stow_diffn", "stow_diffn_nonstrict"]


@pytest.mark.parametrize("unbounded", [False, True])
def test_all_different_except(unbounded):
    for seed in seeds(40):
        case = Case(seed, low=0, high=4)
        variables = case.variables(case.rng.randint(0, 5))
        excepted = ranges_of(case.rng.sample(range(5), case.rng.randint(0, 2)))
        model = case.post("stow_all_different_except", variables, excepted)
        check_model(model, seed=seed, unbounded=unbounded)


@pytest.mark.parametrize("unbounded", [False, True])
@pytest.mark.parametrize("name", DIFFN)
def test_boxes(name, unbounded):
    for seed in seeds(15 if unbounded else 80):
        case = Case(seed, low=0, high=3)
        dimensions = case.rng.choice((1, 2, 2, 3))
        count = dimensions * case.rng.choice((1, 2, 2, 3, 3))
        sizes = [
            case.variable(-1, 3, 3) if case.rng.random() < 0.25 else case.variable(1, 3, 1)
            for _ in range(count)
        ]
        model = case.post(name, case.variables(count, most=3), sizes, dimensions)
        check_model(model, seed=seed, unbounded=unbounded)


def test_a_cycle_through_boxes_is_refuted_at_once():
    model = story("stow_diffn", [range(10**15)] * 2, [{3}, {3}], 1)
    model.add_constraint("int_lin_le", [1, -1], [0, 1], 2)
    model.add_constraint("int_lin_le", [-1, 1], [0, 1], 2)
    probe = model_probe(model)
    assert probe.narrow()
    assert not probe.descend([(0, 10**15 - 2)])


@pytest.mark.parametrize("name", ["stow_connected", "stow_dreachable"])
def test_graphs(name):
    for seed in seeds(120):
        case = Case(seed, repeats=0.05)
        count, first = case.rng.randint(1, 5), case.rng.randint(-1, 2)
        numbers, edge_count = range(first, first + count), case.rng.randint(0, 6)
        tails, heads = (case.rng.choices(numbers, k=edge_count) for _ in range(2))
        root = [case.variable(first - 1, first + count, 3)] * (name == "stow_dreachable")
        nodes, edges = ([case.boolean() for _ in range(size)] for size in (count, edge_count))
        check_model(case.post(name, tails, heads, nodes, edges, first, *root), seed=seed)


def test_what_lies_on_every_way_is_chosen_and_what_lies_on_none_is_dropped():
    """A long ring, then a bridge to a chosen node, and a node apart."""
    ring = 200
    tails, heads = [*range(ring), ring // 2], [*range(1, ring), 0, ring]
    model = Model()
    nodes = [model.add_variable(int(node in (0, ring)), 1) for node in range(ring + 2)]
    edges = [model.add_variable(0, 1) for _ in tails]
    model.add_constraint("stow_connected", tails, heads, nodes, edges, 0)
    fixed = {x: values[0] for x, values in enumerate(propagated(model)) if len(values) == 1}
    assert fixed == {0: 1, ring // 2: 1, ring: 1, ring + 1: 0, edges[-1]: 1}


# Each call has one part that may move among many that are fixed, and leave it these solutions.
ROW = "[2 * i | i in 1..100]"
ONES = "[1 | i in 1..100]"
BOXES = "array2d(0..100, 1..3, [n, 0, 0] ++ [[2 * i, 0, 0][k] | i in 1..100, k in 1..3])"
SIZES = "array2d(0..100, 1..3, [2, flat, 1] ++ [1 | i in 1..300])"
TASKS = "[if flat = 0 then n else <> endif] ++ [2 * i | i in 1..100]"
APART, ANYWHERE = {-1, 0}, {-1, 0, 1, 2, 3}
LARGE_CALLS = [
    # In two dimensions a flat box crosses the others. In three it lies along their edge.
    (
        f"diffn([n] ++ {ROW}, [2] ++ {ONES}, [2] ++ {ONES}, [flat] ++ [2 | i in 1..100])",
        APART,
        APART,
    ),
    (
        f"diffn_nonstrict([n] ++ {ROW}, [2] ++ {ONES}, [2] ++ {ONES}, [flat] ++ [2 | i in 1..100])",
        ANYWHERE,
        APART,
    ),
    (f"diffn_k({BOXES}, {SIZES})", ANYWHERE, APART),
    (f"diffn_nonstrict_k({BOXES}, {SIZES})", ANYWHERE, APART),
    (f"disjunctive({TASKS}, [2] ++ {ONES})", APART, ANYWHERE),
    (f"disjunctive([<>, -9] ++ {TASKS}, [9, 1, abs(n)] ++ {ONES})", {-1, 0, 1}, ANYWHERE),
    ("alldifferent_except([1000 * n, 1000 * flat, 2000], {1000})", {-1, 1, 3}, {-1, 0, 1, 3}),
]


@pytest.mark.parametrize(("call", "if_zero", "if_one"), LARGE_CALLS, ids=range(len(LARGE_CALLS)))
def test_a_large_call_reaches_a_propagator(call, if_zero, if_one, minizinc):
    model = f"""include "globals.mzn"; var -1..3: n; var 0..1: flat; constraint {call};
        output ["\\(n) \\(flat)"];"""
    found = {tuple(map(int, text.split())) for text in minizinc(model, "-a").solutions}
    assert found == {(n, 0) for n in if_zero} | {(n, 1) for n in if_one}
    flatzinc = minizinc(model, "-c", "--output-fzn-to-stdout").stdout
    assert re.search("constraint stow_(diffn|cumulative|all_different_except)", flatzinc)
