"""Random models whose cost the relaxation or the cores must bound, and ways to make them lead."""

import random
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from unittest.mock import patch

import numpy as np

from fzn_solver.relaxation import neighbourhoods, task, tree
from fzn_solver.relaxation.highs import Outcome
from fzn_solver.search import cost_cuts
from fzn_solver.search.cores import task as cores
from fzn_solver.search.team import Team
from tests.differential.draft import Draft
from tests.differential.mixing import add_constraints, define_sum
from tests.differential.witnesses import dot

_LEADING_TURNS = 3000


def add_rows(draft, count, largest, signs):
    """Linear constraints that the planted values meet with little to spare."""
    rng, pool = draft.rng, draft.pools[False]
    for _ in range(count):
        variables = rng.sample(pool, rng.randint((len(pool) + 1) // 2, len(pool)))
        size = rng.choice([1, 9, largest, largest, largest])
        factors = [rng.choice(signs) * rng.randint(1, size) for _ in variables]
        total = dot(factors, [draft.planted[x] for x in variables])
        if size < 10 and draft.chance(0.1):
            draft.post("int_lin_eq", factors, variables, total)
        else:
            draft.post("int_lin_le", factors, variables, total + rng.randrange(size))


def program_draft(seed, is_large=False):
    """Linear rows with coefficients of up to 10^15, among constraints of any other kind."""
    rng = random.Random(f"program {seed}")
    draft = Draft(rng, None if is_large else 5000)
    largest = 10 ** rng.choice([1, 1, 2, 2, 3, 6, 9, 12, 14, 15])
    for _ in range(rng.randint(14, 22) if is_large else 12):
        low, width = rng.choice([0, 0, 0, 1, -2]), rng.choice([2, 2, 2, 2, 3, 4])
        if draft.has_room(width):
            draft.new_variable(range(low, low + width), low + rng.randrange(width))
    # Where all signs agree, the rows hold the objective back, as in a knapsack or a covering.
    signs = rng.choice([[1], [1], [-1], [-1], [1, -1]])
    add_rows(draft, rng.randint(4, 12), largest, signs)
    variables = list(draft.pools[False])
    add_constraints(draft, rng.choice([0, 0, 0, 2, 6]))
    model = draft.model
    variables += [
        x for x in draft.pools[False][len(variables) :] if max(-model.lower[x], model.upper[x]) < 99
    ]
    size = rng.choice([1, 9, 99, largest])
    factors = [rng.choice(signs) * rng.randint(size // 2 + 1, size) for _ in variables]
    model.goal = rng.choice(["minimize", "maximize"])
    factors = [-factor for factor in factors] if model.goal == "minimize" else factors
    model.objective = define_sum(draft, factors, variables)
    return draft


def spoil(lp, rng):
    """Makes the simplex solve another program than the rows', and misreads its duals."""
    program, count = lp.program, len(lp.handles)
    generator = np.random.default_rng(rng.getrandbits(32))
    used = lp.labels[: program.rows.count]
    factors = rng.choice([[1, 1.01], [1, -1, 3], [1, 1, 1e-30, 1e30, np.nan]])
    lp.row_units[used] *= generator.choice(factors, len(used))
    program.costs[:count] += generator.normal(size=count) * rng.choice([0, 0.3, 100])
    slacks = slice(count, count + len(used))
    program.upper[slacks] -= generator.random(len(used)) * rng.choice([0, 0, 1])
    program.lower[slacks] = np.minimum(program.lower[slacks], program.upper[slacks])
    program.is_stale = True


@contextmanager
def _lying_solvers(rng):
    solve_root = tree.solve_root

    def solve_spoiled(lp, work):
        solve_root(lp, work)
        spoil(lp, rng)
        return solve_root(lp, work)

    def solve_wrongly(program, _):
        ends = zip(program.lower, program.upper, strict=True)
        values = [rng.choice([low, high, high + 0.5, np.nan]) for low, high in ends]
        return Outcome(np.array(values), True, 0)

    with (
        patch.object(tree, "solve_root", solve_spoiled),
        patch.object(neighbourhoods, "solve_program", solve_wrongly),
    ):
        yield


@contextmanager
def leading(leader, seed, is_lied_to=False):
    """Gives the first turns to the task of this name, with cuts and neighbourhoods at once."""
    add_task = Team.add_task

    def add_in_order(team, steps):
        if steps.__name__ == "_neighbourhoods":  # Each of its turns takes milliseconds.
            return add_task(team, islice((3 for _ in steps), 5))
        if steps.__name__ != leader:
            return add_task(team, chain([_LEADING_TURNS], steps))
        return add_task(
            team, (1 if turn < _LEADING_TURNS else work for turn, work in enumerate(steps))
        )

    with ExitStack() as stack:
        for owner, name, value in (
            (Team, "add_task", add_in_order),
            (tree, "_PROPOSAL_FAILURES", 0),
            (cost_cuts, "_MOST_CUTS", 0),
            (cores, "_FEWEST_TERMS", 1),
            (task, "_DIVE_FAILURES", seed % 2),
            (task, "_FIRST_RUN", 2),
            (task, "_WORTHY_SHARE", 0 if seed % 8 < 2 else 100),
        ):
            stack.enter_context(patch.object(owner, name, value))
        if is_lied_to:
            stack.enter_context(_lying_solvers(random.Random(seed)))
        yield
