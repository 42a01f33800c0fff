"""A placement may be barred only if no packing below the ceiling has it.

The model may refuse the packer's own best packing, or need an item that the packer has no use for.
"""

from random import Random

import pytest

from fzn_solver.packer.packer import Packer
from fzn_solver.packer.problem import BinClass, Limit, Measure, Mode, Problem, Rule, amounts

COUNT = 12
EACH_ONCE = amounts(dict.fromkeys(range(COUNT), 1))


def measure(weights):
    return Measure(amounts(dict(enumerate(weights))))


def knapsacks_with_a_worthless_item(random):
    weights = [1, *(random.randint(20, 60) for _ in range(COUNT - 1))]
    costs = [0, *(random.randint(-5, 5) - weight for weight in weights[1:])]
    mode = Mode(EACH_ONCE, (Rule(measure(weights), most=101),), measure(costs))
    return Problem((0,) * COUNT, (1,) * COUNT, (BinClass(3, (mode,)),))


def unrelated_machines(random):
    classes = []
    for _ in range(4):
        times = measure(
            random.choice([900, *range(20, 25)]) + random.randrange(9) for _ in range(COUNT)
        )
        costs = measure(random.randrange(9) for _ in range(COUNT))
        classes.append(BinClass(1, (Mode(EACH_ONCE, (Rule(times, None, 0, 0, 1),), costs),)))
    return Problem((1,) * COUNT, (1,) * COUNT, tuple(classes), limits=(Limit(1, 0, 12_000),))


@pytest.mark.parametrize("make", [knapsacks_with_a_worthless_item, unrelated_machines])
def test_nothing_is_barred_while_every_packing_is_wanted(make):
    nodes = 0
    for seed in range(4):
        packer = Packer(make(Random(seed)))
        packer.lower_ceiling(20_000)
        for _ in packer.steps():
            assert packer.new_barred() == [], seed
        nodes = max(nodes, packer.nodes)
    assert nodes > 1
