"""Which values to try first where the model does not say: those that favour the objective."""

from collections.abc import Iterable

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


def decision_variables(model: Model) -> list[int]:
    """The open variables that the others follow from, as far as the model tells.

    MiniZinc marks the Booleans of a set as introduced, like those that it defines. So printed
    Booleans count too, and all of them if the model has nothing else.
    """
    spans = [high - low for low, high in zip(model.lower, model.upper, strict=True)]
    candidates = [x for x, span in enumerate(spans) if span > 0 and x != model.objective]
    shown = shown_variables(model)
    chosen = [x for x in candidates if x not in model.auxiliary or (spans[x] == 1 and x in shown)]
    return chosen or [x for x in candidates if spans[x] == 1] or candidates


def shown_variables(model: Model) -> set[int]:
    return {variable for output in model.outputs for variable in output.variables}


def _open_variables(model: Model, variables: Iterable[int]) -> set[int]:
    return {variable for variable in variables if model.lower[variable] < model.upper[variable]}


def hides_decisions(model: Model) -> bool:
    """Whether search may decide a variable that is not printed while one that is remains open.

    Without nogoods, it could then go through all hidden values to find nothing new.
    """
    shown = _open_variables(model, shown_variables(model))
    annotated = [variable for phase in model.phases for variable in phase.variables]
    if _open_variables(model, annotated) - shown:
        return True
    own = _open_variables(model, range(len(model.lower))) - model.auxiliary
    return bool(own - shown) and bool(shown.intersection(model.auxiliary).difference(annotated))


def dynamic_choice(variables: list[int]) -> str:
    """Weighing every variable at every node would be quadratic in a large model."""
    return "dom_w_deg" if len(variables) <= 2000 else "input_order"


def closing_phases(model: Model, count: int, enumerates: bool) -> list[Phase]:
    """Phases over all `count` variables of an engine, for a search that has no activities.

    Enumeration decides the printed variables first, so it completes each solution only once.
    """
    own = [
        variable
        for variable in range(len(model.lower))
        if variable not in model.auxiliary and variable != model.objective
    ]
    choice = dynamic_choice(own)
    phases = [Phase(own, choice)]
    if enumerates:
        shown = shown_variables(model)
        first = [variable for variable in own if variable in shown]
        phases = [Phase(first, choice), Phase(sorted(shown.difference(first))), *phases]
    if model.objective is not None:
        choice = "indomain_reverse_split" if model.goal == "maximize" else "indomain_split"
        phases.append(Phase([model.objective], value_choice=choice))
    return [*phases, Phase(list(range(count)))]
