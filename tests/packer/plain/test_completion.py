from random import Random

from fzn_solver.native.types import ints, zeros
from fzn_solver.options import Options
from fzn_solver.packer.plain import completion
from fzn_solver.packer.plain.packer import Packer
from tests.harness import seeds
from tests.packer.optimum import fewest_bins, perfect_instance, random_instance


def test_against_brute_force():
    for seed in seeds(300):
        random = Random(seed)
        weights, capacity = random_instance(random, most_items=9)
        if seed % 2:
            weights = sorted(random.choices(range(1, 21), k=9), reverse=True)
            capacity = random.randint(20, 45)
        found = completion.fewest_bins(ints(weights), capacity, len(weights))
        assert found == fewest_bins(weights, capacity), (weights, capacity)


def test_against_the_linear_program():
    settled = 0
    for seed in seeds(60):
        random = Random(seed)
        least, most = random.choice([(20, 100), (30, 80), (1, 150), (35, 60)])
        weights = sorted((random.randint(least, most) for _ in range(28)), reverse=True)
        if (found := completion.fewest_bins(ints(weights), 150, len(weights))) is not None:
            packer = Packer(weights, 150, Options(), zeros(1))
            sum(packer.steps())
            assert found == packer.lower_bound == packer.bin_count, weights
            settled += 1
    assert settled > 40


def test_it_gives_up_rather_than_guess():
    weights = perfect_instance(Random(0), 20, 1000)
    assert completion.fewest_bins(ints(weights), 1000, 22) in (None, 20)
    assert completion.fewest_bins(ints([5] * 63), 10, 63) is None
