"""Branches on the relaxation's solution: by pseudo-costs, by diving, or only as a guide.

Pseudo-costs start from strong branching (Achterberg, Koch and Martin 2005).
"""

import numpy as np

from fzn_solver.engine.domains import contains, is_fixed, lower, upper
from fzn_solver.engine.state import Engine
from fzn_solver.linear.sparse.dual import INFEASIBLE, OPTIMAL
from fzn_solver.linear.sparse.program import NONBASIC
from fzn_solver.linear.sparse.trials import Snapshot, new_snapshot, objective_within, save
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.randomness import random_below
from fzn_solver.native.types import Floats, Ints, Struct, zeros
from fzn_solver.relaxation.filter import copy_bounds, cutoff_of, wake
from fzn_solver.relaxation.state import Relaxation, nearest, read_point
from fzn_solver.search.state import CHANGED, DECIDED, NOTHING, Search

PSEUDO_COSTS, DIVE, GUIDE = range(3)
_FRACTIONAL = 1e-5
_RELIABLE = 2  # Observations of each side.
_MOST_TRIALS = 12
_LOOKAHEAD = 5
_TRIAL_PIVOTS = 25
_ACTIVITY_WEIGHT = 1.0


class Chooser(Struct):
    lp: Relaxation
    search: Search
    style: int
    snapshot: Snapshot
    candidates: Ints
    scores: Floats
    # By side: twice the column, plus one for upwards. The last pair covers all columns.
    gains: Floats
    observations: Floats
    # The last decision, until its gain is known.
    side: int
    distance: float
    objective: float
    node: int
    failures: int
    trial_work: int


def new_chooser(lp: Relaxation, search: Search) -> Chooser:
    count = len(lp.handles)
    return Chooser(
        lp=lp,
        search=search,
        snapshot=new_snapshot(lp.program),
        candidates=zeros(count),
        scores=np.zeros(count),
        gains=np.zeros(2 * count + 2),
        observations=np.zeros(2 * count + 2),
        side=-1,
    )


@compiled
def _observe(chooser: Chooser, side: int, gain: float, distance: float) -> None:
    rate, overall = max(gain, 0.0) / max(distance, 0.01), len(chooser.gains) - 2 + (side & 1)
    chooser.gains[side] += rate
    chooser.gains[overall] += rate
    chooser.observations[side] += 1
    chooser.observations[overall] += 1


@inline
def _pseudo_cost(chooser: Chooser, side: int) -> float:
    if chooser.observations[side] == 0:
        side = len(chooser.gains) - 2 + (side & 1)
    return chooser.gains[side] / max(chooser.observations[side], 1.0)


@inline
def _floor(value: float) -> int:
    return nearest(value - 0.5)


@inline
def _score(down: float, up: float) -> float:
    return (down + 1e-6) * (up + 1e-6)


@inline
def _urgency(chooser: Chooser, column: int) -> float:
    """Recent conflicts count too, and decide where the bound does not move."""
    search = chooser.search
    return (
        1 + _ACTIVITY_WEIGHT * search.activity[chooser.lp.handles[column] >> 2] / search.increment
    )


@compiled
def _find_candidates(engine: Engine, chooser: Chooser) -> int:
    """The fractional columns; only those of two values, if there are any."""
    lp, count, has_binary = chooser.lp, 0, False
    for column in lp.program.basis[: lp.program.rows.count]:
        if column >= len(lp.handles) or lp.handles[column] >> 2 == lp.cost >> 2:
            continue
        x, value = lp.handles[column], lp.point[column]
        is_inside = lower(engine, x) < value < upper(engine, x) and abs(value) < 1e12
        if is_inside and abs(value - nearest(value)) > _FRACTIONAL:
            is_binary = engine.initial[x] + engine.initial[x ^ 1] == -1
            if is_binary and not has_binary:
                count, has_binary = 0, True
            chooser.candidates[count] = column
            count += is_binary == has_binary
    return count


@compiled
def _try_both_sides(engine: Engine, chooser: Chooser, column: int) -> tuple[float, float]:
    lp = chooser.lp
    program, cutoff, unit = lp.program, cutoff_of(engine, lp), lp.units[column]
    below, start = _floor(lp.point[column]), program.work
    bounds = program.lower[column], below / unit
    down = objective_within(program, chooser.snapshot, column, bounds, cutoff, _TRIAL_PIVOTS)
    bounds = (below + 1) / unit, program.upper[column]
    up = objective_within(program, chooser.snapshot, column, bounds, cutoff, _TRIAL_PIVOTS)
    down, up = max(down - program.objective, 0.0), max(up - program.objective, 0.0)
    _observe(chooser, 2 * column, down, lp.point[column] - below)
    _observe(chooser, 2 * column + 1, up, below + 1 - lp.point[column])
    chooser.trial_work += program.work - start
    return down, up


@compiled
def _by_pseudo_costs(engine: Engine, chooser: Chooser, count: int) -> int:
    """Returns a side. It is one that fails at once, if a trial finds such."""
    lp, scores, candidates = chooser.lp, chooser.scores, chooser.candidates
    for at in range(count):
        column = candidates[at]
        part = lp.point[column] - _floor(lp.point[column])
        down, up = _pseudo_cost(chooser, 2 * column), _pseudo_cost(chooser, 2 * column + 1)
        scores[at] = _score(part * down, (1 - part) * up) * (1 + 0.01 * part * (1 - part))
        scores[at] *= _urgency(chooser, column)
    best, record, trials, misses = candidates[0], -1.0, 0, 0
    gap = cutoff_of(engine, lp) - lp.program.objective
    may_try = lp.status == OPTIMAL and 2 * chooser.trial_work < lp.program.work
    while trials < min(count, _MOST_TRIALS) and misses < _LOOKAHEAD:
        top = 0
        for at in range(count):
            top = at if scores[at] > scores[top] else top
        column, score, scores[top] = candidates[top], scores[top], -1.0
        seen = min(chooser.observations[2 * column], chooser.observations[2 * column + 1])
        if may_try and seen < _RELIABLE and lp.program.places[column] != NONBASIC:
            save(lp.program, chooser.snapshot)
            down, up = _try_both_sides(engine, chooser, column)
            if max(down, up) >= gap:
                return 2 * column + (up >= gap)
            score = _score(down, up) * _urgency(chooser, column)
        trials, misses = trials + 1, 0 if score > record else misses + 1
        best, record = (column, score) if score > record else (best, record)
    lp.program.work += (10 + trials) * count
    if chooser.search.is_guided:
        return 2 * best + (chooser.search.guide[lp.handles[best] >> 2] > lp.point[best])
    return 2 * best + 1  # Raising a column settles more than lowering it, so nogoods are short.


@compiled
def _by_diving(chooser: Chooser, count: int) -> int:
    """Rounds up what is nearly there or, with a solution to follow, moves towards that."""
    lp, search, best, least = chooser.lp, chooser.search, 0, 1e300
    for column in chooser.candidates[:count]:
        value = lp.point[column]
        is_up = not search.is_guided or search.guide[lp.handles[column] >> 2] > value
        part = value - _floor(value)
        distance = (1 - part if is_up else part + 0.5) + random_below(search.random_state, 64) / 320
        if distance < least:
            best, least = 2 * column + is_up, distance
    return best


@compiled
def _take_point(engine: Engine, lp: Relaxation, decision: Ints) -> int:
    """Moves towards an integer solution. Raising lower bounds first settles most columns."""
    action = NOTHING
    for column in range(len(lp.handles)):
        x = lp.handles[column]
        if is_fixed(engine, x) or x >> 2 == lp.cost >> 2 or not abs(lp.point[column]) < 1e18:
            continue
        value = min(max(nearest(lp.point[column]), lower(engine, x)), upper(engine, x))
        if value > lower(engine, x) and contains(engine, x, value):
            decision[0], decision[1] = x, value
            return DECIDED
        if action == NOTHING and value < upper(engine, x):
            decision[0], decision[1], action = x ^ 1, -value, DECIDED
    return action


@compiled
def _learn_gain(engine: Engine, chooser: Chooser) -> None:
    lp, search = chooser.lp, chooser.search
    if chooser.side >= 0 and search.nodes == chooser.node + 1:
        is_alive = search.failures == chooser.failures
        reached = lp.program.objective if is_alive else cutoff_of(engine, lp)
        if not is_alive or lp.status == OPTIMAL:
            _observe(chooser, chooser.side, reached - chooser.objective, chooser.distance)
    chooser.side = -1


@compiled
def _choose(engine: Engine, chooser: Chooser, decision: Ints) -> int:
    lp, search = chooser.lp, chooser.search
    if copy_bounds(engine, lp) or lp.program.is_stale:
        wake(engine, lp)  # A backjump has left the solution of a deeper node.
        return CHANGED
    _learn_gain(engine, chooser)
    if lp.status == INFEASIBLE:
        return NOTHING
    read_point(lp)
    if chooser.style == GUIDE:
        for column in range(len(lp.handles)):
            if abs(lp.point[column]) < 1e18:
                search.guide[lp.handles[column] >> 2] = nearest(lp.point[column])
        return NOTHING
    count = _find_candidates(engine, chooser)
    if count == 0:
        return _take_point(engine, lp, decision)
    is_dive = chooser.style == DIVE
    side = _by_diving(chooser, count) if is_dive else _by_pseudo_costs(engine, chooser, count)
    x, value = lp.handles[side >> 1], lp.point[side >> 1]
    below = _floor(value)
    decision[0], decision[1] = (x, below + 1) if side & 1 else (x ^ 1, -below)
    chooser.side, chooser.distance = side, below + 1 - value if side & 1 else value - below
    chooser.objective, chooser.node = lp.program.objective, search.nodes
    chooser.failures = search.failures
    return DECIDED


@entry
def choose_by_relaxation(engine: Engine, chooser: Chooser, decision: Ints) -> int:
    start = chooser.lp.program.work
    action = _choose(engine, chooser, decision)
    engine.work += chooser.lp.program.work - start + 2 * len(chooser.candidates)
    return action
