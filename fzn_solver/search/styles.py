"""How the free searches of different threads differ."""

import random
from typing import NamedTuple

import numpy as np

from fzn_solver.model.problem import Phase
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.search.preferences import decision_variables, dynamic_choice
from fzn_solver.search.searcher import Branching, Searcher
from fzn_solver.search.team import Team


class Style(NamedTuple):
    decay: float = 0.95  # Of activity.
    integer_weight: float = 0.5
    run: int = 100  # The failures of the shortest run.
    period: int = 1  # One turn in so many has a run in a set order, beside the one by activity.
    values: str = ""  # If given, that order is by weighted degree, and not the annotation's.
    is_guided: bool = False  # Every run by activity prefers the best solution's values.
    is_daring: bool = False  # Each run first asks for a cost near the bound.
    is_shuffled: bool = False  # Activity starts from a random order.
    noise: float = 0.0  # The part of the saved values that each turn replaces.
    scouts: bool = False


STYLES = (
    Style(scouts=True),
    Style(decay=0.92, run=50, period=8, is_guided=True),
    Style(integer_weight=1.0, period=4, is_daring=True, is_shuffled=True),
    Style(decay=0.99, integer_weight=0.2, run=1000, period=16, is_shuffled=True),
    Style(values="indomain_random", scouts=True),
    Style(decay=0.8, run=20, period=16, is_shuffled=True, noise=0.02),
    Style(run=300, values="indomain_split", is_guided=True),
    Style(decay=0.97, integer_weight=2.0, period=4, is_shuffled=True, noise=0.3),
)


def style_of(variant: int) -> Style:
    style = STYLES[variant % len(STYLES)]
    return style._replace(is_shuffled=True) if variant >= len(STYLES) else style


def weighted_branching(searcher: Searcher, values: str, *, learning: bool) -> Branching:
    variables = decision_variables(searcher.model)
    phase = Phase(variables, dynamic_choice(variables), values)
    return searcher.branching([phase], learning=learning)


def shuffle_activity(searcher: Searcher, generator: random.Random) -> None:
    """Before any search. The objective stays last."""
    search = searcher.search
    activities = search.activity[search.heap]
    np.random.default_rng(generator.getrandbits(32)).shuffle(search.heap[:-1])
    search.heap_place[search.heap] = np.arange(len(search.heap))
    search.activity[search.heap] = activities


def disturb_values(searcher: Searcher, generator: random.Random, part: float) -> None:
    """Moves this part of the saved values to a bound."""
    saved, numbers = searcher.search.saved, np.random.default_rng(generator.getrandbits(32))
    variables = numbers.integers(len(saved), size=int(part * len(saved)) + 1)
    sides = numbers.integers(2, size=len(variables))
    bounds = searcher.engine.root[4 * variables + sides] * (1 - 2 * sides)
    saved[variables] = np.where(np.abs(bounds) == INFINITY, saved[variables], bounds)


class Dare:
    """A cost to try for, whose distance from the bound doubles while runs settle it."""

    def __init__(self, team: Team) -> None:
        self._team = team
        self._aim, self._stride = INFINITY, 0

    def next_aim(self) -> int:
        team = self._team
        if team.floor == -INFINITY:
            return INFINITY
        is_settled = not team.floor <= self._aim < team.cost
        most = (team.cost - 1 - team.floor) // 2
        self._stride = min(2 * self._stride + 1 if is_settled else self._stride // 2, most)
        self._aim = team.floor + self._stride
        return self._aim
