"""Graphs of small random models, for the tests of local search."""

from fzn_solver.jump.building import build_graph
from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.propagators.membership import ranges_of
from tests.propagators.cases import Case
from tests.propagators.test_globals import ARGUMENTS, length


def graph_of(model, seed=0):
    """The graph, and the variables of the constraints that it leaves out."""
    steps = build_graph(model, seed)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def _packing(case, name):
    size, count, first = length(case), case.rng.randint(1, 3), case.rng.randint(-1, 1)
    bins = case.variables(size, first, first + count, 3)
    weights = case.rng.choices(range(4), k=size)
    if name == "stow_bin_packing":
        return case.rng.randint(0, 5), bins, weights
    if name == "stow_bin_packing_capa":
        return case.rng.choices(range(7), k=count), bins, weights, first
    loads = case.variables(count, 0, 4)
    if name == "stow_packing_cardinality":
        return loads, case.variables(count, 0, 2), bins, weights, first
    return loads, bins, weights, first, *case.variables(name == "stow_counted_packing", 0, 3)


def _boxes(case):
    dimensions = case.rng.choice((1, 2, 2, 3))
    count = dimensions * case.rng.choice((1, 2, 3))
    return case.variables(count, 0, 3, 3), case.variables(count, -1, 3, 2), dimensions


def one_constraint(name, seed):
    case = Case(seed)
    if name.removeprefix("stow_") in ARGUMENTS:
        return case.post(name, *ARGUMENTS[name.removeprefix("stow_")](case))
    if "packing" in name:
        return case.post(name, *_packing(case, name))
    if "diffn" in name:
        return case.post(name, *_boxes(case))
    if name == "stow_all_different_except":
        excepted = ranges_of(case.rng.sample(range(4), case.rng.randint(0, 2)))
        return case.post(name, case.variables(length(case), 0, 3), excepted)
    assert name in SIGNATURES
    return case.post(name)
