"""Gives the search an integer to optimise in place of a float."""

from fractions import Fraction

from fzn_solver.decimals.forms import common_unit, integer_bounds
from fzn_solver.decimals.integers import BASE, Integers
from fzn_solver.model.scaling import Form, Objective, Scaling

_KEPT_BITS = 56
_ASSUMED_RANGE = 1 << 20  # Of a variable that has no bounds.


def set_objective(integers: Integers, form: Form, scaling: Scaling) -> None:
    model = integers.model
    varying = Form(form.terms, 0, form.denominator)
    offset = Fraction(form.constant, form.denominator)
    step = common_unit([varying])
    if integers.fits(varying, step):
        model.objective = integers.variable(varying, step)
    else:
        scale, terms = _leading_bits(integers, form.terms)
        model.objective = integers.variable(Form(terms), Fraction(1))
        step = Fraction(scale, form.denominator)
        offset -= step if model.goal == "minimize" else 0
        scaling.gap = (
            "the objective has more digits than 64 bits hold, so it is proved optimal only to "
            f"within {float(step):.1e}: round the data to fewer digits to get a full proof"
        )
    scaling.objective = Objective(form, step, offset)


def _leading_bits(integers: Integers, terms: dict[int, int]) -> tuple[int, dict[int, int]]:
    """A power of two, and a narrow sum that equals the given one divided by it and rounded up."""
    size = 0
    for variable, factor in terms.items():
        reach = max(1, *map(abs, integer_bounds(integers.model, {variable: 1})))
        size += abs(factor) * (reach if isinstance(reach, int) else _ASSUMED_RANGE)
    scale = 1 << max(size.bit_length() - _KEPT_BITS, 0)
    carries = 0
    while BASE**carries < scale:
        carries += 1
    terms = {variable: factor * BASE**carries // scale for variable, factor in terms.items()}
    for _ in range(carries):
        terms = integers.carry(terms, 0)[0]
    return scale, terms
