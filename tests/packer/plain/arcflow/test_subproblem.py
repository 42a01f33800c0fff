from random import Random

import numpy as np

from tests.packer.plain.arcflow.small import (
    all_patterns,
    compatible_pairs,
    optimum,
    random_subproblem,
)


def test_gluing_and_separating_together_keep_the_optimum():
    random = Random(1)
    for _ in range(80):
        problem = random_subproblem(random)
        if pairs := compatible_pairs(problem):
            pair = random.choice(pairs)
            branches = problem.joined(*pair), problem.separated(*pair)
            assert min(map(optimum, branches)) == optimum(problem)
            assert branches[0].items().sum() == problem.items().sum()


def test_inherited_patterns_stay_valid():
    random = Random(2)
    for _ in range(80):
        problem = random_subproblem(random)
        valid = all_patterns(problem)
        for pattern in range(len(problem.patterns)):
            copies = np.bincount(problem.patterns.contents(pattern), minlength=len(problem.weights))
            assert tuple(copies) in valid
