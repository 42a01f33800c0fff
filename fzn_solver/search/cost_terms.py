"""The cost as a sum of terms, found through the equations that define the objective."""

from fzn_solver.model.problem import Model

_DEEPEST_DEFINITION = 3


def cost_terms(model: Model) -> tuple[dict[int, int], int]:
    """Coefficients by variable, and a constant, whose sum equals the cost in every solution."""
    if model.objective is None:
        return {}, 0
    equations = [arguments for name, arguments in model.constraints if name == "int_lin_eq"]
    terms, constant = {model.objective: -1 if model.goal == "maximize" else 1}, 0
    fresh = {model.objective}
    seen = set(fresh)
    for _ in range(_DEEPEST_DEFINITION):
        defined, fresh = fresh, set()
        for coefficients, variables, total in equations:
            if defined.isdisjoint(variables) or len(seen.intersection(variables)) != 1:
                continue
            [whole] = defined.intersection(variables)
            parts = dict(zip(variables, coefficients, strict=True))
            own = parts.pop(whole)
            if len(parts) + 1 < len(variables) or not own or terms[whole] % own:
                continue
            scale = terms.pop(whole) // own
            constant += scale * total
            terms.update({part: -scale * coefficient for part, coefficient in parts.items()})
            defined.remove(whole)
            seen.update(parts)
            fresh.update(model.auxiliary.intersection(parts))
    return terms, constant
