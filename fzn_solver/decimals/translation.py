"""Gives each float variable a form over integer variables, then posts what the model says of it.

A float is known once an `int2float`, an equation or a function gives it in terms of known ones.
Failing that, it may have to equal one of several known values, or only be bounded (`slack`).
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from fzn_solver.decimals import refusals
from fzn_solver.decimals.forms import (
    MINUS_ONE,
    ONE,
    bounds,
    common_unit,
    constant,
    difference,
    hull,
    reciprocal,
    weighted_sum,
)
from fzn_solver.decimals.functions import Functions
from fzn_solver.decimals.integers import Integers
from fzn_solver.decimals.numbers import only_rounds, read_number
from fzn_solver.decimals.objective import set_objective
from fzn_solver.decimals.source import Floats, Function, Operand, Row
from fzn_solver.model.scaling import Form, Scaling

if TYPE_CHECKING:
    from fzn_solver.decimals.alternatives import Alternatives
    from fzn_solver.decimals.slack import Push

_EXACT_FUNCTIONS = ("max", "min", "abs", "element", "*", "/", "pow")


def _is_case(row: Row) -> bool:
    """Whether some value of the row's Boolean makes it an equation."""
    return row.relation + row.suffix in ("eq_reif", "eq_imp", "ne_reif")


class Translation:
    def __init__(self, floats: Floats, names: Callable[[], Mapping[int, str]]) -> None:
        self._floats = floats
        self._names = names
        self._model = floats.model
        self._integers = Integers(floats.model)
        self._functions = Functions(self._integers)
        self._forms: list[Form | None] = [None] * len(floats.lower)
        # Sums that get their variable when first used, in the unit which that use needs.
        self._sums: set[int] = set()
        self._items: dict[int, Row | Function] = dict(enumerate([*floats.functions, *floats.rows]))
        self._unknown: dict[int, set[int]] = {}  # By item. A function counts only its operands.
        self._waiting: dict[int, list[int]] = defaultdict(list)  # The items, by unknown variable.
        self._ready: deque[int] = deque()
        self._cases: dict[int, list[Row]] = defaultdict(list)
        self._has_new_cases: dict[int, None] = {}
        self._alternatives: Alternatives | None = None
        self._pushed: list[int] = []

    def run(self) -> None:
        floats, model = self._floats, self._model
        for function in floats.functions:
            if function.name not in _EXACT_FUNCTIONS:
                raise refusals.inexact_function(function, self._names())
        self._start()
        self._determine()
        model.scaling = scaling = Scaling()
        if floats.objective is not None:
            set_objective(self._integers, self._objective(floats.objective), scaling)
        for variable in sorted(self._sums):
            self._settle(variable)
        for variable, end in floats.cut_ends():
            self._integers.post(difference(model, self.form(variable), read_number(end)), "ne")
            scaling.doubt = (
                f"a bound misses {end!r} by one bit, so that value was left out and nothing is "
                "proved: write < or > in place of != to exclude it, or round the bound to allow it"
            )
        for row in self._items.values():
            assert isinstance(row, Row)
            self._integers.compare(self._total(row), row.relation, row.suffix, row.control)
        for place, operands in floats.outputs.items():
            forms = [self.form(operand) for operand in operands]
            if model.goal == "satisfy":  # Enumeration must not tell two ways to one sum apart.
                variables = [x for operand in operands for x in self.search_variables(operand)]
            else:
                variables = [variable for form in forms for variable in form.terms]
            model.outputs[place] = model.outputs[place]._replace(variables=variables, floats=forms)
        self._state_limits(scaling)

    def _state_limits(self, scaling: Scaling) -> None:
        if self._integers.is_in_doubt:
            scaling.doubt = (
                f"a constraint depends on a rounded number such as {self._floats.rounded!r}, so "
                "nothing is proved: round the data to at most 13 digits to get a proof"
            )
        if self._pushed and self._model.goal == "satisfy":
            names = self._names()
            name = next((names[x] for x in self._pushed if x in names), "a float variable")
            scaling.gap = f"{name} is continuous, so there may be more solutions than these"

    def form(self, operand: Operand) -> Form:
        if not isinstance(operand, int):
            return self._floats.number(operand)
        if operand in self._sums:
            self._settle(operand)
        form = self._forms[operand]
        assert form is not None
        return form

    def search_variables(self, operand: Operand) -> list[int]:
        """Integer variables that fix a float, and rise with it where one variable can hold it."""
        form = self.form(operand)
        varying = Form(form.terms, 0, form.denominator)
        return list(self._integers.single(varying, common_unit([varying])).terms)

    def start_values(self, operand: Operand, literal: float) -> list[tuple[int, int]]:
        """The value of an integer variable that gives a float this value, if there is one."""
        form = self.form(operand)
        if len(form.terms) != 1:
            return []
        ((variable, factor),) = form.terms.items()
        value = (read_number(literal).value() * form.denominator - form.constant) / factor
        is_possible = self._model.lower[variable] <= value <= self._model.upper[variable]
        return [(variable, int(value))] if is_possible and value.denominator == 1 else []

    def _start(self) -> None:
        floats, forms, lower, upper = (
            self._floats,
            self._forms,
            self._model.lower,
            self._model.upper,
        )
        for integer, operand in floats.integers:
            low, high = lower[integer], upper[integer]
            form = Form({integer: 1}) if low < high else Form({}, low)
            is_new = isinstance(operand, int) and forms[operand] is None
            if is_new and floats.lower[int(operand)] <= low and high <= floats.upper[int(operand)]:
                forms[int(operand)] = form
            else:
                self._equate(operand, form)
        for variable, form_so_far in enumerate(forms):
            if form_so_far is None and floats.lower[variable] == floats.upper[variable]:
                forms[variable] = floats.number(floats.lower[variable])
        for place, item in self._items.items():
            operands = item.weights if isinstance(item, Row) else item.operands
            unknown = {x for x in operands if isinstance(x, int) and forms[x] is None}
            self._unknown[place] = unknown
            for variable in unknown:
                self._waiting[variable].append(place)
            self._review(place)

    def _review(self, place: int) -> None:
        item, unknown = self._items.get(place), self._unknown[place]
        if isinstance(item, Function) and not unknown:
            self._ready.appendleft(place)  # Before an equation can claim its result.
        elif isinstance(item, Row) and len(unknown) == 1:
            if item.relation == "eq" and not item.suffix:
                self._ready.append(place)
            elif _is_case(item):
                (variable,) = unknown
                self._cases[variable].append(item)
                self._has_new_cases[variable] = None

    def _determine(self) -> None:
        while True:
            while self._ready:
                self._apply(self._ready.popleft())
            if self._has_new_cases:
                self._try_cases(self._has_new_cases.popitem()[0])
            elif None in self._forms:
                self._push_some()
            else:
                return

    def _apply(self, place: int) -> None:
        item = self._items[place]
        if isinstance(item, Function):
            del self._items[place]
            self._equate(item.result, self._evaluate(item))
        elif self._unknown[place]:
            del self._items[place]
            (variable,) = self._unknown[place]
            self._define(variable, self._solved(item, variable))

    def _evaluate(self, function: Function) -> Form:
        name, operands, functions = function.name, function.operands, self._functions
        if name in ("max", "min", "element"):
            variables = [operand for operand in operands if isinstance(operand, int)]
            if sums := [variable for variable in variables if variable in self._sums]:
                known = [self._forms[variable] or ONE for variable in variables]
                fixed = [read_number(x) for x in operands if not isinstance(x, int)]
                unit = common_unit(known + fixed)
                for variable in dict.fromkeys(sums):
                    self._settle(variable, unit)
        forms = [self.form(operand) for operand in operands]
        if name == "element":
            return functions.element(function.position, forms)
        if name in ("max", "min"):
            return functions.extremum(name, forms)
        if name == "abs":
            return functions.absolute(*forms)
        binary = {"*": functions.product, "/": functions.quotient, "pow": functions.power}
        if (result := binary[name](*forms)) is None:
            raise refusals.inexact_function(function, self._names())
        return result

    def _total(self, row: Row, without: int = -1) -> Form:
        parts = [(weight, self.form(x)) for x, weight in row.weights.items() if x != without]
        return weighted_sum(self._model, [*parts, (ONE, row.constant)])

    def _solved(self, row: Row, variable: int) -> Form:
        """The value of the variable that makes the row zero."""
        scale = weighted_sum(self._model, [(MINUS_ONE, reciprocal(row.weights[variable]))])
        return weighted_sum(self._model, [(scale, self._total(row, variable))])

    def _equate(self, operand: Operand, form: Form) -> None:
        if isinstance(operand, int) and self._forms[operand] is None:
            self._define(operand, form)
        else:
            self._integers.compare(difference(self._model, self.form(operand), form), "eq")

    def _define(self, variable: int, form: Form) -> None:
        self._forms[variable] = form
        if len(form.terms) > 1:
            self._sums.add(variable)
        else:
            self._confine(variable, form)
        for place in self._waiting.pop(variable, ()):
            self._unknown[place].remove(variable)
            self._review(place)

    def _settle(self, variable: int, unit: Fraction | None = None) -> None:
        """Gives a sum a variable of its own, as the same model in whole numbers would have."""
        self._sums.remove(variable)
        form = self.form(variable)
        self._forms[variable] = form = self._integers.single(form, unit or common_unit([form]))
        self._confine(variable, form)

    def _objective(self, operand: Operand) -> Form:
        if not isinstance(operand, int) or operand not in self._sums:
            return self.form(operand)
        # Without its constant, the sum moves in the largest steps that it can.
        self._sums.remove(operand)
        form = self.form(operand)
        varying = Form(form.terms, 0, form.denominator)
        if self._integers.fits(varying, unit := common_unit([varying])):
            offset = constant(Fraction(form.constant, form.denominator), form.doubt)
            parts = [(ONE, self._integers.single(varying, unit)), (ONE, offset)]
            form = weighted_sum(self._model, parts)._replace(limits=form.limits)
        self._forms[operand] = form
        self._confine(operand, form)
        return form

    def _confine(self, variable: int, form: Form) -> None:
        """Posts the declared bounds, but not those that MiniZinc only worked out, with errors."""
        floats, model = self._floats, self._model
        low, high = bounds(model, form)
        for sign, extreme, literal in (
            (-1, low, floats.lower[variable]),
            (1, high, floats.upper[variable]),
        ):
            if not math.isfinite(literal) or sign * extreme <= sign * read_number(literal).value():
                continue
            size = max(-low, high)
            if isinstance(extreme, float) or not only_rounds(
                extreme, literal, size, not form.doubt
            ):
                sides = [form, floats.number(literal)][::sign]
                self._integers.compare(difference(model, *sides), "le")

    def _try_cases(self, variable: int) -> None:
        """Defines a variable that must equal one of several known values, as an `if` must."""
        if self._forms[variable] is not None:
            return
        if self._alternatives is None:
            from fzn_solver.decimals.alternatives import Alternatives

            self._alternatives = Alternatives(self._model)
        rows = self._cases[variable]
        if self._alternatives.is_exhaustive([(r.control, int(r.relation == "eq")) for r in rows]):
            values = [self._solved(row, variable) for row in rows]
            form = self._choose(variable, values, *hull(self._model, values))
            self._functions.note_options(form, values)

    def _choose(
        self, variable: int, values: list[Form], low: Fraction | float, high: Fraction | float
    ) -> Form:
        """Gives a variable new integers, with room for any of the values within a range."""
        doubt = max(value.doubt for value in values)
        form = self._integers.add_multiple(common_unit(values), low, high, doubt)
        if variable not in self._floats.auxiliary:
            self._model.auxiliary.difference_update(form.terms)
        if form.limits:  # Several digits reach a little further than the range.
            for sign, end in ((-1, low), (1, high)):
                if isinstance(end, Fraction):
                    sides = [form._replace(limits=None), constant(end)][::sign]
                    self._integers.post(difference(self._model, *sides), "le")
        self._define(variable, form)
        return form

    def _push_some(self) -> None:
        from fzn_solver.decimals.slack import Slack

        slack = Slack(self._floats, list(self._items.values()), self._forms.__getitem__)
        count = len(self._pushed)
        for push in slack.pushes():
            self._push(push)
        if len(self._pushed) == count:
            results = {f.result for f in self._floats.functions if isinstance(f.result, int)}
            free = [variable for variable in slack.free_variables() if variable not in results]
            unknown = [variable for variable, form in enumerate(self._forms) if form is None]
            raise refusals.continuous_variable(free + unknown, self._names())

    def _push(self, push: "Push") -> None:
        variable, direction, rows = push
        floats, model = self._floats, self._model
        stops = [self._solved(row, variable) for row in rows]
        certain = [stop for stop, row in zip(stops, rows, strict=True) if not row.suffix]
        if math.isfinite(own := (floats.lower if direction < 0 else floats.upper)[variable]):
            stops.append(floats.number(own))
            certain.append(stops[-1])
        low, high = hull(model, stops)
        if direction < 0:
            low = max(bounds(model, stop)[0] for stop in certain)
        else:
            high = min(bounds(model, stop)[1] for stop in certain)
        self._pushed.append(variable)
        self._choose(variable, stops, low, high)
