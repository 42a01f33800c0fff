"""Asks an engine what follows from each of many assumptions."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from fzn_solver.engine.builder import Builder
from fzn_solver.engine.propagation import FIXPOINT, HALTED, backtrack, impose, propagate
from fzn_solver.engine.state import Engine
from fzn_solver.engine.trail import open_level
from fzn_solver.model.problem import Model
from fzn_solver.native.functions import entry
from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.options import Options
from fzn_solver.propagators.registry import post_model
from fzn_solver.search.progress import Progress

Facts: TypeAlias = list[tuple[int, int]]  # (head, value), as the engine numbers them.


class Unreadable(Exception):
    """The model's packing cannot be described, or the solve has been stopped."""


def between(variable: int, least: int, most: int) -> Facts:
    return [(4 * variable, least), (4 * variable + 1, -most)]


@entry
def assume(engine: Engine, facts: Ints) -> int:
    """Opens a level with these facts, and propagates. Returns as `propagate` does."""
    open_level(engine, 0, engine.domains[0])  # A decision that says nothing.
    for at in range(0, len(facts), 2):
        if not impose(engine, facts[at], facts[at + 1]):
            return 0
    return propagate(engine)


@entry
def try_each(engine: Engine, starts: Ints, facts: Ints, heads: Ints, bounds: Ints) -> bool:
    """For each case, writes whether it is possible and then the heads' bounds. False if halted."""
    level = engine.level
    for case in range(len(starts) - 1):
        outcome = assume(engine, facts[starts[case] : starts[case + 1]])
        row = bounds[case * (len(heads) + 1) :]
        row[0] = outcome == FIXPOINT
        for place in range(len(heads)):
            row[place + 1] = engine.domains[heads[place]]
        backtrack(engine, level)
        if outcome == HALTED:
            return False
    return True


def new_engine(model: Model, progress: Progress) -> tuple[Builder, Engine | None]:
    """At its root's fixpoint; None if that fails."""
    builder = Builder(model.lower, model.upper, Options(bound="l2", device="cpu"))
    post_model(builder, model)
    engine = builder.build(progress.stop, progress.on_exhausted)
    outcome = 0 if engine is None else propagate(engine)
    if outcome == HALTED or (engine and engine.overflowed):
        raise Unreadable
    return builder, engine if outcome == FIXPOINT else None


def enter(engine: Engine, facts: Facts) -> bool:
    """Opens a level, which the caller must leave even if the facts are impossible."""
    outcome = assume(engine, ints(facts).reshape(-1))
    if outcome == HALTED or engine.overflowed:
        raise Unreadable
    return outcome == FIXPOINT


def probe(
    engine: Engine, cases: Sequence[Facts] | Ints, variables: Sequence[int]
) -> tuple[np.ndarray, Ints, Ints]:
    """Whether each case is possible, and by case and variable the lower and the upper bounds.

    Cases of equal length may come as an array.
    """
    if isinstance(cases, np.ndarray):
        facts = ints(cases).reshape(-1)
        starts = np.arange(len(cases) + 1) * (len(facts) // max(len(cases), 1))
    else:
        facts = ints([fact for case in cases for fact in case]).reshape(-1)
        starts = np.cumsum(ints([0, *(2 * len(case) for case in cases)]))
    heads = np.append(4 * ints(variables), 4 * ints(variables) + 1)
    bounds = zeros(len(cases) * (len(heads) + 1))
    if not try_each(engine, starts, facts, heads, bounds) or engine.overflowed:
        raise Unreadable
    table = bounds.reshape(len(cases), len(heads) + 1)
    return table[:, 0] != 0, table[:, 1 : 1 + len(variables)], -table[:, 1 + len(variables) :]
