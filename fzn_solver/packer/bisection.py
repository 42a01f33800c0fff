"""Gives the plain packer the problems that are plain at each value of their one limit.

A makespan on equal machines is such a problem. The plain packer scales to far more items than the
pattern program does.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from fzn_solver.native.types import zeros
from fzn_solver.options import Options
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.layout import FAR, dense
from fzn_solver.packer.local.plans import MOST_PIECES
from fzn_solver.packer.problem import Bin, Measure, Mode, Problem, amounts
from fzn_solver.packer.turns import up_to

_FIRST_ALLOWANCE = 25_000_000
_PIECE_WORK = 3000


def is_plain_under_limit(problem: Problem) -> bool:
    modes = [mode for each in problem.classes for mode in each.modes]
    if len(modes) != 1 or len(problem.limits) != 1 or not modes[0].rules:
        return False
    [mode], size = modes, modes[0].rules[0].measure
    return (
        mode == Mode(amounts(dict(enumerate(problem.most))), mode.rules)
        and size == Measure(size.weights)
        and size.is_rising
        and all(rule.measure == size and rule.least is None for rule in mode.rules)
        and problem.least == problem.most
        and 0 < sum(problem.least) <= MOST_PIECES
        and problem.ranked_limit is None
        and problem.limits[0].weight > 0
        and not (problem.links or problem.precedences or problem.referee)
    )


def bisect_limit(instance: Instance, seed: int, uses_program: bool) -> Iterator[int]:
    """It strides up from the bound, and then halves the gap. Each pass is given more work."""
    from fzn_solver.packer.plain.packer import Packer

    problem, number = instance.problem, int(instance.layout.classes[0])
    items = np.repeat(np.arange(len(problem.least)), problem.least)
    weights = dense(instance.modes[0].rules[0].measure.weights, len(problem.least))[items]
    (price, least, most), count = problem.limits[0], problem.classes[number].count
    options = Options(seed=seed, bound="auto" if uses_program else "dff")
    allowance = _FIRST_ALLOWANCE + 10 * _PIECE_WORK * len(items)
    while not instance.is_settled:
        trial, stride = max(least, -(-instance.bound // price)), 0
        while trial <= min(most, (instance.cutoff - 1) // price):
            capacity = min(int(instance.ranges.under([trial])[1][0]), int(weights.sum()))
            is_refuted = capacity < weights.max()
            if not is_refuted:
                packer = Packer(weights, capacity, options, zeros(1), count)
                for work in up_to(allowance, packer.steps()):
                    yield work
                    if is_refuted := packer.lower_bound > count:
                        break
                if packer.bin_count <= count:
                    contents = [Counter[int]() for _ in range(count)]
                    for item, place in zip(items.tolist(), packer.assignment.tolist(), strict=True):
                        contents[place][item] += 1
                    instance.offer([Bin(number, 0, amounts(each)) for each in contents])
            if is_refuted:
                instance.raise_bound(FAR if trial == most else price * (trial + 1))
            yield _PIECE_WORK * len(items)
            lowest = max(least, -(-instance.bound // price))
            highest = min(most, (instance.cutoff - 1) // price)
            if trial > highest:
                trial = (lowest + highest) // 2 if lowest <= highest else FAR
            else:
                trial, stride = trial + min((highest - trial) // 2, stride) + 1, 2 * stride + 1
                trial = max(trial, lowest)  # Another method may have raised the bound meanwhile.
        allowance *= 3
        yield _PIECE_WORK
