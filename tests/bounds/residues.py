"""Residues for tests, and their reductions written out plainly."""

from collections import Counter

from fzn_solver.bounds.feasibility import make_feasibility
from fzn_solver.bounds.functions import ALL_DFFS
from fzn_solver.bounds.instances import REDUCTIONS, Residue
from fzn_solver.native.types import ints, zeros
from tests.bounds.formulas import random_weights

NO_STOP = zeros(1)


def residue_of(weights, rooms, capacity):
    groups = sorted(Counter(filter(None, weights)).items(), reverse=True)
    return Residue(
        weights=ints([weight for weight, _ in groups]),
        copies=ints([copies for _, copies in groups]),
        weight_count=len(groups),
        rooms=ints(sorted(rooms, reverse=True)),
        room_count=sum(map(bool, rooms)),
        capacity=capacity,
        widest_room=max(rooms, default=0),
    )


def feasibility_for(residue, functions=ALL_DFFS, reductions=REDUCTIONS):
    return make_feasibility(residue, residue.capacity, functions, reductions)


def plain_reductions(weights, rooms, c):
    """R0, RMin and RMax as (weights, capacity)."""
    virtual = [c - room for room in rooms]
    m = min(virtual)
    return [(weights + [v + add for v in virtual], c + add) for add in (0, -m, c - 2 * m + 1)]


def tight_case(random, capacity, most=20):
    """Weights and rooms of about the same volume, so that the verdict could go either way."""
    widest = random.choice([capacity, random.randint((capacity + 1) // 2, capacity)])
    weights = random_weights(random, widest, most)
    rooms = [widest]
    volume = sum(weights) * random.choice([1, 1, 1.05, 1.15, 1.3])
    while sum(rooms) < volume:
        rooms.append(widest if random.random() < 0.7 else random.randint(0, widest))
    return weights, rooms
