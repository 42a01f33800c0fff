"""A seed's packing with a twist."""

import random
from typing import NamedTuple

from fzn_solver.native.intrinsics import INFINITY
from tests.differential.draft import Draft
from tests.differential.mixing import add_constraints
from tests.differential.twists import links, objectives, rules
from tests.differential.twists.speller import Speller
from tests.differential.twists.spellings import SPELLINGS, Layout

_MOST_ROWS = 4500


class Twist(NamedTuple):
    draft: Draft
    parts: list[str]  # The names of its spelling, its rules and its objectives.
    is_near_miss: bool


def parts_of(modules, has_bin_variables=True):
    return [
        part
        for module in modules
        for part in module.FOR_ANY_SPELLING + module.FOR_BIN_VARIABLES * has_bin_variables
    ]


def _choose(layout, modules, count):
    return layout.rng.sample(parts_of(modules, bool(layout.places)), count)


def _add_objective(layout, parts):
    speller, rng = layout.speller, layout.rng
    terms = list(layout.costs)
    for part in parts:
        weight = 1 if len(parts) == 1 else rng.choice([1, 1, 2, 10])
        terms += [(weight * factor, variable) for factor, variable in part(layout)]
    sign = -1 if terms[0][0] < 0 else 1
    if len(terms) == 1 and abs(terms[0][0]) == 1:
        objective = speller.integer(terms[0][1])
    else:
        offset = rng.choice([0] * 12 + [7, -(10**9), 10**15, 3 * 10**18, -3 * 10**18])
        objective = speller.total([(sign * factor, variable) for factor, variable in terms], offset)
        if layout.chance(0.1):
            speller.model.lower[objective], speller.model.upper[objective] = -INFINITY, INFINITY
    sign = -sign if speller.slips_here() else sign
    speller.model.goal = "minimize" if sign > 0 else "maximize"
    speller.model.objective = objective


def _add_strays(draft):
    """Arbitrary constraints on any of the variables, which one of the solutions satisfies."""
    row = draft.rng.randrange(draft.solutions.count)
    draft.planted = [column[row] for column in draft.solutions.columns]
    draft.freshness, draft.noise = 0.05, 0
    add_constraints(draft, draft.rng.randint(1, 2))


def twist(seed):
    rng = random.Random(f"twist {seed}")
    draft = Draft(rng, _MOST_ROWS)
    speller = Speller(draft, most_slips=rng.choice([0, 0, 1, 1, 1, 3]))
    layout = Layout(speller, rng.choice(SPELLINGS))
    if draft.chance(0.9):
        layout.add_capacities(layout.weights, [layout.capacity] * len(layout.bins))
    own_rules = _choose(layout, [rules, links], rng.choice([0, 1, 1, 1, 2, 2, 3]))
    for rule in own_rules:
        rule(layout)
    costs = _choose(layout, [objectives], rng.choice([0] + [1] * 8 + [2] * 3))
    if layout.may_leave_out and costs and objectives.profit not in costs:
        costs.append(objectives.profit)  # Or else it would be best to pack nothing.
    if costs:
        _add_objective(layout, costs)
    has_strays = draft.solutions.count > 0 and draft.chance(0.15)
    if has_strays:
        _add_strays(draft)
    parts = [layout.spelling, *(part.__name__ for part in (*own_rules, *costs))]
    return Twist(draft, parts, has_strays or speller.slips > 0)
