from random import Random

import pytest

from fzn_solver.packer.plain.heuristics.fits import fit_decreasing
from tests.packer.optimum import random_instance


def plain_fit(weights, capacity, best):
    rooms, assignment = [capacity] * len(weights), []
    for weight in weights:
        roomy = [number for number, room in enumerate(rooms) if room >= weight]
        assignment.append(min(roomy, key=rooms.__getitem__) if best else roomy[0])
        rooms[assignment[-1]] -= weight
    return assignment


@pytest.mark.parametrize("best", [False, True])
def test_equals_the_quadratic_loop(best):
    random = Random(1)
    for _ in range(200):
        weights, capacity = random_instance(random, 30)
        assert fit_decreasing(weights, capacity, best) == plain_fit(weights, capacity, best)
