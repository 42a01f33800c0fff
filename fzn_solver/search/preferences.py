"""Which values to try first where the model does not say: those that favour the objective."""

import numpy as np

from fzn_solver.model.problem import Model, Phase
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints
from fzn_solver.search.cost_terms import cost_terms


def preferred_values(model: Model, domains: Ints) -> Ints:
    """A value for each variable of an engine: a bound, or near zero where that is missing."""
    lower, upper = domains[::4], -domains[1::4]
    values = lower.copy()
    high = [variable for variable, cost in cost_terms(model)[0].items() if cost < 0]
    high += [model.objective] if model.objective is not None and model.goal == "maximize" else []
    values[high] = upper[high]
    values = np.where(np.abs(values) == INFINITY, np.clip(0, lower, upper), values)
    for variable, value in model.warm_start:
        values[variable] = value
    return values


def closing_phases(model: Model, count: int) -> list[Phase]:
    """Phases over all `count` variables of an engine, for a search that has no activities."""
    own = [
        variable
        for variable in range(len(model.lower))
        if variable not in model.auxiliary and variable != model.objective
    ]
    # Weighing every variable at every node would be quadratic in a large model.
    phases = [Phase(own, "dom_w_deg" if len(own) <= 2000 else "input_order")]
    if model.objective is not None:
        choice = "indomain_reverse_split" if model.goal == "maximize" else "indomain_split"
        phases.append(Phase([model.objective], value_choice=choice))
    return [*phases, Phase(list(range(count)))]
