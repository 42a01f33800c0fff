"""Reads a constraint as linear inequalities, as far as the bounds of its variables allow."""

import operator
from collections.abc import Iterable
from typing import Any, NamedTuple

from fzn_solver.model.problem import Constraint, Model
from fzn_solver.presolve.reading import Linear, as_linear, is_fixed, variables_of


class Inequality(NamedTuple):
    """sum(coefficient * variable) <= bound. No variable is fixed."""

    terms: dict[int, int]
    bound: int

    def opposite(self) -> "Inequality":
        """With this one, it makes an equation."""
        return Inequality({x: -factor for x, factor in self.terms.items()}, -self.bound)


class View(NamedTuple):
    """Inequalities that a constraint implies."""

    inequalities: list[Inequality]
    is_whole: bool = True  # They say all that the constraint does.

    @property
    def equation(self) -> Inequality | None:
        if len(self.inequalities) == 2 and self.inequalities[0] == self.inequalities[1].opposite():
            return self.inequalities[0]
        return None


_NOTHING = View([], False)


def at_most(model: Model, terms: Iterable[tuple[int, int]], bound: int) -> Inequality:
    """From (variable, coefficient) pairs."""
    merged: dict[int, int] = {}
    for variable, factor in terms:
        if model.lower[variable] == model.upper[variable]:
            bound -= factor * model.lower[variable]
        else:
            merged[variable] = merged.get(variable, 0) + factor
    return Inequality({x: factor for x, factor in merged.items() if factor}, bound)


def _equal(model: Model, terms: Iterable[tuple[int, int]], bound: int = 0) -> View:
    inequality = at_most(model, terms, bound)
    return View([inequality, inequality.opposite()])


def activity(model: Model, terms: dict[int, int]) -> tuple[int, int]:
    ends = [
        sorted((factor * model.lower[x], factor * model.upper[x])) for x, factor in terms.items()
    ]
    return sum(end[0] for end in ends), sum(end[1] for end in ends)


def _test_of_boolean(model: Model, linear: Linear, control: int) -> View:
    """A test of one variable with two values is an implication between Booleans."""
    if len(linear.terms) != 1:
        return _NOTHING
    [(x, factor)], relation, bound = linear.terms.items(), linear.relation, linear.bound
    low, high = model.lower[x], model.upper[x]
    compare = {"le": operator.le, "eq": operator.eq, "ne": operator.ne}[relation]
    at_low, at_high = compare(factor * low, bound), compare(factor * high, bound)
    if high != low + 1 or at_low == at_high or x == control:
        return _NOTHING
    implied = at_most(model, [(control, 1), (x, -1 if at_high else 1)], -low if at_high else high)
    return View([implied] if linear.form == "_imp" else [implied, implied.opposite()])


def _linear(model: Model, linear: Linear) -> View:
    relation, inequality = linear.relation, Inequality(linear.terms, linear.bound)
    if linear.control is not None and model.lower[linear.control] == 0:
        if model.upper[linear.control] == 1:
            return _test_of_boolean(model, linear, linear.control)
        if linear.form == "_imp":
            return View([])
        if relation == "le":
            return View([inequality.opposite()._replace(bound=-linear.bound - 1)])
        relation = "ne" if relation == "eq" else "eq"
    if relation == "ne":
        least, most = activity(model, linear.terms)
        if linear.bound in (least, most):
            side = inequality.opposite() if linear.bound == least else inequality
            return View([side._replace(bound=side.bound - 1)])
        return View([], not least < linear.bound < most)
    return View([inequality] if relation == "le" else [inequality, inequality.opposite()])


def as_clause(
    name: str, arguments: tuple[Any, ...]
) -> tuple[list[int], list[int], int | None, int]:
    """Positive and negative variables, and a control: it implies the clause (1), equals its
    truth (2), equals its falsity (-2) or implies that (-1). No variables if it is no clause."""
    base, strength = name.removesuffix("_reif").removesuffix("_imp"), 2 - name.endswith("_imp")
    if base == "bool_clause":
        return arguments[0], arguments[1], arguments[2] if len(arguments) == 3 else None, strength
    if base in ("array_bool_or", "bool_or", "array_bool_and", "bool_and"):
        members = arguments[0] if base.startswith("array") else list(arguments[:2])
        if base.endswith("or"):
            return members, [], arguments[-1], strength
        return [], members, arguments[-1], -strength
    return [], [], None, 0


def _clause(
    model: Model, positive: list[int], negative: list[int], control: int | None, sense: int
) -> View:
    terms = [*((x, -1) for x in positive), *((x, 1) for x in negative)]
    if control is not None:
        if not is_fixed(model, control):
            return _NOTHING
        if abs(sense) == 1 and model.upper[control] == 0:
            return View([])
        if (model.lower[control] == 1) != (sense > 0):
            return View([at_most(model, [(x, -sign)], -(sign > 0)) for x, sign in terms])
    return View([at_most(model, terms, len(negative) - 1)])


def _extreme(model: Model, result: int, terms: list[tuple[int, int]], sign: int) -> View:
    """sign * result is the greatest of the (variable, coefficient) terms."""
    ends = [activity(model, {x: factor}) for x, factor in terms]
    floor = max((end[0] for end in ends), default=0)
    rivals = [term for term, end in zip(terms, ends, strict=True) if end[1] > floor]
    leaders = [term for term, end in zip(terms, ends, strict=True) if end[0] == floor]
    if terms and (not rivals or (len(rivals) == 1 and rivals[0] in leaders)):
        return _equal(model, [(rivals or leaders)[0], (result, -sign)])
    return View([at_most(model, [term, (result, -sign)], 0) for term in terms], False)


def view(model: Model, constraint: Constraint) -> View:
    if (linear := as_linear(model, constraint)) is not None:
        return _linear(model, linear)
    name, arguments = constraint
    clause = as_clause(name, arguments)
    if clause[3]:
        return _clause(model, *clause)
    if name in ("array_int_maximum", "array_int_minimum", "int_max", "int_min"):
        sign = 1 if "max" in name else -1
        result, members = arguments if len(arguments) == 2 else (arguments[2], arguments[:2])
        return _extreme(model, result, [(x, sign) for x in members], sign)
    return _arithmetic(model, constraint)


def _arithmetic(model: Model, constraint: Constraint) -> View:
    name, arguments = constraint
    if name == "int_abs":
        if model.lower[arguments[0]] < 0 < model.upper[arguments[0]]:
            return _extreme(model, arguments[1], [(arguments[0], 1), (arguments[0], -1)], 1)
        return _equal(
            model, [(arguments[0], -1 if model.lower[arguments[0]] < 0 else 1), (arguments[1], -1)]
        )
    if name == "int_plus":
        return _equal(model, zip(arguments, (1, 1, -1), strict=True))
    if name == "bool_not":
        return _equal(model, zip(arguments, (1, 1), strict=True), 1)
    if name == "bool2int":
        return _equal(model, zip(arguments, (1, -1), strict=True))
    if name == "int_times":
        for factor, other in (arguments[:2], arguments[1::-1]):
            if is_fixed(model, factor):
                return _equal(model, [(other, model.lower[factor]), (arguments[2], -1)])
    elif name == "int_div":
        dividend, divisor = arguments[0], model.lower[arguments[1]]
        if is_fixed(model, arguments[1]) and divisor > 0 and model.lower[dividend] >= 0:
            rest = at_most(model, [(dividend, 1), (arguments[2], -divisor)], 0)
            return View([rest._replace(bound=rest.bound + divisor - 1), rest.opposite()])
    elif name.startswith("array_var_") and is_fixed(model, arguments[0]):
        index = model.lower[arguments[0]]
        if 1 <= index <= len(arguments[1]):
            return _equal(model, [(arguments[1][index - 1], 1), (arguments[2], -1)])
    return View([], all(is_fixed(model, x) for x in variables_of(constraint)))


def conditional_inequalities(
    model: Model, constraint: Constraint
) -> list[tuple[int, int, Inequality]]:
    """For a reified sum: its control, the sign of that under which an inequality
    holds, and the inequality with enough slack to hold otherwise."""
    linear = as_linear(model, constraint)
    if (
        not linear
        or linear.control is None
        or linear.relation != "le"
        or linear.control in linear.terms
    ):
        return []
    (least, most), (terms, _, bound, form, _) = activity(model, linear.terms), linear
    found = [(linear.control, 1, Inequality(terms | {linear.control: most - bound}, most))]
    if form == "_reif":
        negated = {x: -factor for x, factor in terms.items()}
        found.append(
            (
                linear.control,
                -1,
                Inequality(negated | {linear.control: least - bound - 1}, -bound - 1),
            )
        )
    return found if least <= bound < most else []
