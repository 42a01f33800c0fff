"""Restates "the first so many bins meet a rule" as a count of the bins that do."""

from fzn_solver.model.problem import Model
from fzn_solver.presolve.reading import Linear, as_linear, variables_of

_FEWEST_THRESHOLDS = 3


def restate_thresholds(model: Model) -> None:
    """Where a maximised objective is only compared with each of its values."""
    objective = model.objective
    if objective is None or model.goal != "maximize":
        return
    least, most = model.lower[objective], model.upper[objective]
    if not _FEWEST_THRESHOLDS <= most - least <= len(model.constraints):
        return
    # By value: a Boolean, and whether its truth (1) or falsity (-1) holds the objective to that.
    caps: dict[int, tuple[int, int]] = {}
    kept = []
    for constraint in model.constraints:
        if objective not in variables_of(constraint):
            kept.append(constraint)
            continue
        linear = as_linear(model, constraint)
        if not linear or linear.control in (None, objective) or linear.relation != "le":
            return
        assert linear.control is not None
        if linear.terms == {objective: 1}:
            caps[linear.bound] = linear.control, 1
        elif linear.terms == {objective: -1} and linear.form == "_reif":
            caps[-linear.bound - 1] = linear.control, -1
        else:
            return
    if all(value in caps for value in range(least, most)):
        terms, bound = {objective: 1}, most
        for truth, sign in map(caps.__getitem__, range(least, most)):
            terms[truth], bound = terms.get(truth, 0) + sign, bound - (sign < 0)
        model.constraints = [*kept, Linear(terms, "le", bound).constraint()]
