import random

import pytest

from fzn_solver.native.functions import entry
from fzn_solver.native.types import Ints, ints
from fzn_solver.propagators.scratch import sort_by


@entry
def sort_indices(order: Ints, keys: Ints) -> None:
    sort_by(order, keys)


@pytest.mark.parametrize("size", [0, 1, 9, 200, 20_000])
def test_sorting_from_any_order(size):
    shuffled = random.Random(size).choices(range(size), k=size)
    for keys in shuffled, sorted(shuffled), sorted(shuffled, reverse=True):
        order = ints(range(size))
        sort_indices(order, ints(keys))
        assert sorted(order) == list(range(size))
        assert [keys[index] for index in order] == sorted(keys)
