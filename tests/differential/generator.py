"""A seed's model and flags."""

import random
from dataclasses import fields
from typing import Literal, get_args, get_origin

from fzn_solver.options import Options
from tests.differential.draft import Draft
from tests.differential.mixing import add_constraints, add_objective, add_search
from tests.differential.packings import add_packing


def small_draft(seed):
    """A model with all its solutions."""
    rng = random.Random(seed)
    draft = Draft(rng, rng.choice([100, 300, 800]), is_extreme=rng.random() < 0.2)
    if draft.chance(0.25):
        add_packing(draft)
    else:
        add_constraints(draft, rng.choice([1, 2, 3, 4, 6, 9]))
        if draft.chance(0.35):
            add_objective(draft)
    add_search(draft)
    return draft


def large_draft(seed):
    """A model that needs a real search, within the 32 bits that Gecode has."""
    rng = random.Random(f"large {seed}")
    draft = Draft(rng)
    if draft.chance(0.3):
        add_packing(draft)
    else:
        size, low = rng.randint(12, 34), rng.choice([-3, 0, 0, 1])
        for _ in range(size):
            value = rng.randint(low, low + 5)
            domain = [v for v in range(low, low + 7) if v == value or draft.chance(0.9)]
            draft.new_variable(domain, value)
        for _ in range(size // 2):
            draft.new_variable([0, 1], rng.randrange(2), is_boolean=True)
        is_optimised = draft.chance(0.75)
        add_constraints(draft, round(size * rng.uniform(*(0.6, 1.3) if is_optimised else (1.5, 3))))
        if is_optimised:
            add_objective(draft)
    add_search(draft)
    return draft


def random_options(rng, goal):
    """Any combination of flags can come up, though the defaults come more often."""
    chosen = {}
    variety = rng.choice([0.1, 0.5])
    for field in fields(Options):
        if get_origin(field.type) is Literal:
            chosen[field.name] = rng.choice(get_args(field.type))
        elif field.type is bool:
            chosen[field.name] = field.default != (rng.random() < variety)
    chosen |= {
        "all_solutions": goal == "satisfy" and rng.random() < 0.7,
        "free_search": rng.random() < 0.35,
        "learning": rng.choice([None, True, True, False]),
        "threads": rng.choice([1] * 17 + [2, 2, 3]),
        "seed": rng.choice([0, rng.getrandbits(64)]),
        "device": rng.choice(["auto", "cpu"]),
    }
    return Options(**chosen)
