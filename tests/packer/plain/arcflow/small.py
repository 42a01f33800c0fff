"""Subproblems with glued items and conflicts, and exhaustive answers about them."""

from functools import cache
from itertools import product

import numpy as np

from fzn_solver.native.types import ints
from fzn_solver.packer.plain.arcflow.subproblem import group_items
from tests.packer.optimum import random_instance


def grouped(weights, capacity):
    return group_items(ints(weights), capacity, np.arange(len(weights)))


def all_patterns(problem):
    """Every way to fill a bin, as the copies of each kind."""
    return [
        copies
        for copies in product(*(range(demand + 1) for demand in problem.demands))
        if any(copies)
        and problem.weights @ copies <= problem.capacity
        and not any(copies[a] > (a == b) and copies[b] for a, b in problem.conflicts)
    ]


def optimum(problem):
    patterns = all_patterns(problem)

    @cache
    def bins_for(demands):
        rests = (tuple(np.subtract(demands, pattern).tolist()) for pattern in patterns)
        return min((1 + bins_for(rest) for rest in rests if min(rest) >= 0), default=0)

    return bins_for(tuple(problem.demands.tolist()))


def compatible_pairs(problem):
    kinds = np.arange(len(problem.weights))
    return [
        np.repeat(kinds, copies).tolist() for copies in all_patterns(problem) if sum(copies) == 2
    ]


def random_subproblem(random):
    weights, capacity = random_instance(random, 8)
    problem = grouped(weights, capacity * random.choice([1, 2]))
    for _ in range(random.randrange(5)):
        if pairs := compatible_pairs(problem):
            change = problem.joined if random.random() < 0.3 else problem.separated
            problem = change(*random.choice(pairs))
    return problem
