"""The tree alone, on problems that are large enough to need each kind of split."""

import random
from collections import Counter
from itertools import combinations, islice

import pytest

from fzn_solver.packer import packer as packer_module
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.packer import Packer
from fzn_solver.packer.patterns import candidates
from fzn_solver.packer.patterns.branching import Brancher
from fzn_solver.packer.patterns.tree import Tree
from fzn_solver.packer.problem import BinClass, Limit, Measure, Mode, Problem, Rule, amounts
from tests.harness import seeds
from tests.packer.test_against_brute_force import coupled_tables

ITEMS = range(9)


def random_mode(rng, size, twist, groups, heights):
    capacity = rng.randint(14, 24)
    rules, cost, conflicts = [Rule(size, most=capacity)], Measure(constant=rng.randint(5, 12)), ()
    if twist == "heights":
        cost = cost._replace(peaks=((1, heights),))
    elif twist == "set-ups":
        cost = cost._replace(peaks=tuple((3, group) for group in groups))
        rules = [Rule(size._replace(peaks=tuple((2, group) for group in groups)), most=capacity)]
    elif twist == "camps":
        conflicts = [(a, b) for a, b in combinations(ITEMS, 2) if (a + b) % 2]
    else:
        ratio = Measure(amounts({item: height - 5 for item, height in heights}))
        rules += [Rule(ratio, -4, 4), Rule(Measure(amounts(dict.fromkeys(ITEMS, 1))), most=3)]
    copies = amounts(dict.fromkeys(ITEMS, 1))
    return Mode(copies, tuple(rules), cost, conflicts=frozenset(conflicts))


def random_problem(seed, twist):
    rng = random.Random(seed)
    size, heights = (amounts({item: rng.randint(2, 10) for item in ITEMS}) for _ in range(2))
    groups = [tuple((item, 1) for item in ITEMS[start::3]) for start in range(3)]
    modes = tuple(random_mode(rng, Measure(size), twist, groups, heights) for _ in range(2))
    return Problem((1,) * len(ITEMS), (1,) * len(ITEMS), (BinClass(len(ITEMS), modes),))


def optimum(problem):
    """Over the subsets of the items."""
    alone, best = [FAR], [0]
    for subset in range(1, 1 << len(ITEMS)):
        pattern = tuple((item, 1) for item in ITEMS if subset >> item & 1)
        costs = (mode.cost_of(pattern, ()) for mode in problem.classes[0].modes)
        alone.append(min((cost for cost in costs if cost is not None), default=FAR))
        part, least = subset, FAR
        while part:
            least, part = min(least, alone[part] + best[subset ^ part]), (part - 1) & subset
        best.append(least)
    return best[-1]


@pytest.mark.parametrize(
    ("twist", "split"),
    [("heights", "any"), ("set-ups", "any"), ("camps", "worths"), ("ratios", "pair")],
)
def test_optimum(twist, split, monkeypatch):
    used, children = Counter(), Brancher.children

    def counted_children(self, node, chosen):
        tally = chosen.tally
        used.update(any=tally.is_any, worths=bool(tally.worths), pair=tally.divisor == 2)
        return children(self, node, chosen)

    monkeypatch.setattr(Brancher, "children", counted_children)
    monkeypatch.setattr(Tree, "_add_cuts", lambda *_: False)
    monkeypatch.setattr(candidates, "new_tables", coupled_tables)
    monkeypatch.setattr(packer_module, "MOST_PIECES", -1)
    monkeypatch.setattr(packer_module.ExactSearch, "_dive", lambda *_: iter([1]))
    for seed in seeds(15):
        problem = random_problem(seed, twist)
        best, packer = optimum(problem), Packer(problem, seed)
        for _ in islice(packer.steps(), 20_000):
            assert packer.bound <= best, seed
        assert packer.bound == packer.cost == best, seed
    assert used[split] > 0


def test_a_limit_with_no_item_worth_packing():
    rule = Rule(Measure(((0, 3), (1, 4))), None, 0, 0, 1)
    bin_class = BinClass(2, (Mode(((0, 1), (1, 1)), (rule,)),))
    packer = Packer(Problem((0, 0), (1, 1), (bin_class,), limits=(Limit(1, 2, 7),)))
    assert sum(1 for _ in packer.steps()) > 0
    assert packer.bound == packer.cost == 2
