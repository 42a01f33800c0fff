"""Short runs that look for any solution, from other corners than the objective's best one.

Free search prefers cheap values, which is where a model is tightest. Its first solution may be
far easier to reach from the dear end, or in another order.
"""

import itertools
import math
import random
from collections.abc import Iterator

import numpy as np

from fzn_solver.model.problem import Phase
from fzn_solver.native.types import Ints
from fzn_solver.search.cost_terms import cost_terms
from fzn_solver.search.preferences import decision_variables, dynamic_choice
from fzn_solver.search.searcher import Branching, Searcher

Run = tuple[Branching, Ints | None]  # With the values to prefer.
_FIRST_RUNS = 5  # In each of the first two turns: every style.


def _dear_values(searcher: Searcher) -> Ints:
    """Each variable's value nearest to zero, but the worst one for a term of the cost."""
    lower, upper = searcher.engine.root[::4], -searcher.engine.root[1::4]
    values = np.clip(0, lower, upper)
    for variable, cost in cost_terms(searcher.model)[0].items():
        values[variable] = upper[variable] if cost > 0 else lower[variable]
    return values


def _styles(searcher: Searcher, generator: random.Random, learning: bool) -> Iterator[Run]:
    variables = decision_variables(searcher.model)

    def branching(order: list[int], variable_choice: str, value_choice: str) -> Branching:
        return searcher.branching([Phase(order, variable_choice, value_choice)], learning=learning)

    for value_choice in itertools.cycle(["indomain_random", "indomain_max", "indomain_min"]):
        yield branching(variables, "input_order", "indomain_min"), _dear_values(searcher)
        yield branching(variables, "input_order", "indomain_max"), None
        yield branching(variables, dynamic_choice(variables), "indomain_min"), None
        yield branching(variables[::-1], "input_order", "indomain_min"), None
        shuffled = generator.sample(variables, len(variables))
        yield branching(shuffled, "input_order", value_choice), None


def scouting_runs(
    searcher: Searcher, generator: random.Random, *, learning: bool
) -> Iterator[Iterator[Run]]:
    """The runs to add to each turn of free search, made only when asked for.

    They thin out, so that a model with no easy solution loses little time to them.
    """
    styles = _styles(searcher, generator, learning)
    for turn in itertools.count():
        yield itertools.islice(styles, _FIRST_RUNS if turn < 2 else math.isqrt(turn) ** 2 == turn)
