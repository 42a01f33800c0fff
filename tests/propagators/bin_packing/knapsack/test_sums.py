import random

from fzn_solver.native.types import ints, zeros
from fzn_solver.propagators.bin_packing.knapsack.gaps import (
    EXCLUDED,
    FREE,
    REQUIRED,
    narrow_by_gaps,
)
from fzn_solver.propagators.bin_packing.knapsack.sums import narrow_by_sums
from tests.harness import seeds


def subset_sums(weights):
    sums = {0}
    for weight in weights:
        sums |= {total + weight for total in sums}
    return sums


def random_bin(rng):
    heaviest = rng.choice((6, 30, 64, 200))
    kinds = [rng.randint(heaviest // rng.choice((2, 6)), heaviest) for _ in range(5)]
    weights = sorted(rng.choices(kinds, k=rng.randint(1, 10)), reverse=True)
    low = rng.randint(0, sum(weights) // rng.choice((1, 3)))
    return weights, low, min(sum(weights), low + rng.choice((0, 1, heaviest // 4, heaviest)))


def truth(weights, low, high):
    """The range of sums and each weight's verdict, or None."""
    sums = [total for total in subset_sums(weights) if low <= total <= high]
    verdicts = []
    for index, weight in enumerate(weights):
        others = subset_sums(weights[:index] + weights[index + 1 :])
        can_enter = any(low <= total + weight <= high for total in others)
        can_leave = any(low <= total <= high for total in others)
        verdicts.append(EXCLUDED if not can_enter else FREE if can_leave else REQUIRED)
    return ([min(sums), max(sums)], verdicts) if sums else None


def test_exact_sums_find_all_there_is():
    for seed in seeds(1500):
        weights, low, high = random_bin(random.Random(seed))
        span, verdicts = ints([low, high]), zeros(len(weights))
        table = zeros((len(weights) + 2) * (high // 64 + 1)) - 1
        found = narrow_by_sums(ints(weights), span, verdicts, table)
        outcome = (span.tolist(), verdicts.tolist()) if span[0] <= span[1] else None
        assert outcome == truth(weights, low, high), (weights, low, high)
        assert found == (outcome != ([low, high], [FREE] * len(weights)))


def test_gaps_are_never_invented_and_most_are_found():
    failures = missed = 0
    for seed in seeds(1500):
        weights, low, high = random_bin(random.Random(seed))
        span, verdicts = ints([low, high]), zeros(len(weights))
        narrow_by_gaps(ints(weights), span, verdicts)
        expected = truth(weights, low, high)
        if expected is None:
            failures += 1
            missed += span[0] <= span[1]
        else:
            assert span[0] <= expected[0][0] and span[1] >= expected[0][1], (weights, low, high)
            assert all(v in (FREE, true) for v, true in zip(verdicts, expected[1], strict=True))
    assert missed < failures / 2
