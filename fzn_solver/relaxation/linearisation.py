"""Writes a model as rows. What has no rows is left out, since the engine still enforces it."""

from collections.abc import Iterator, Sequence
from typing import Any

from fzn_solver.model.problem import Constraint, Model
from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.relaxation.comparisons import CONDITIONS, CONNECTIVES
from fzn_solver.relaxation.formulation import ALWAYS, NEVER, Formulation, View, negated
from fzn_solver.relaxation.functions import FUNCTIONS
from fzn_solver.relaxation.global_rows import GLOBALS

_MOST_TERMS = 600_000
_CONSTRAINT_WORK, _TERM_WORK = 4000, 2000
_BATCH_WORK = 3_000_000
_MOST_GRID_CELLS = 4000


def _arguments(form: Formulation, name: str, given: Sequence[Any]) -> list[Any]:
    return [
        form.view(argument)
        if shape in "vb"
        else form.views(argument)
        if shape in "VB"
        else argument
        for shape, argument in zip(SIGNATURES[name], given, strict=True)
    ]


def _is_substituted(form: Formulation, constraint: Constraint) -> bool:
    """An equation of two variables needs no row if one can be written in terms of the other."""
    name, arguments = constraint
    if name == "bool_not":
        return form.substitute(form.view(arguments[1]), negated(form.view(arguments[0])))
    if name != "int_lin_eq" or len(arguments[1]) > 3:
        return False
    terms, constant = form.combine(zip(arguments[0], form.views(arguments[1]), strict=True))
    if len(terms) != 2:
        return False
    (earlier, factor), (later, scale) = sorted(terms.items())
    return form.substitute((later, scale, constant), (earlier, -factor, arguments[2]))


def _value_test(form: Formulation, constraint: Constraint) -> tuple[View, int, View] | None:
    """If the constraint says that a literal is the truth of `view = value`, those three."""
    name, arguments = constraint
    if name not in ("int_eq_reif", "int_ne_reif"):
        return None
    left, right, literal = form.views(arguments)
    if bool(left[1]) == bool(right[1]):
        return None
    view, value = (left, right[2]) if left[1] else (right, left[2])
    return view, value, literal if name == "int_eq_reif" else negated(literal)


def _substitute_pair(form: Formulation, view: View, value: int, literal: View) -> None:
    """A variable of two values far apart needs no column beside the Boolean that tells which."""
    low, high = form.ends(view)
    if high - low > 1 and value in (low, high) and literal[1] and form.width(literal) == 2:
        variable, scale, offset = literal if value == high else negated(literal)
        form.substitute(view, (variable, scale * (high - low), low + offset * (high - low)))


def _share_indicators(form: Formulation, constraints: list[Constraint]) -> None:
    """Makes one column of all the model's own Booleans for one value of one variable."""
    first: dict[tuple[View, int], tuple[int, bool]] = {}
    for constraint in constraints:
        if test := _value_test(form, constraint):
            own = constraint[1][2], constraint[0] == "int_eq_reif"
            variable, is_positive = first.setdefault(test[:2], own)
            known = form.view(variable)
            form.substitute(test[2], known if is_positive else negated(known))
    for constraint in constraints:
        if (test := _value_test(form, constraint)) and form.width(test[0]) == 2:
            _substitute_pair(form, *test)
    for constraint in constraints:
        if test := _value_test(form, constraint):
            form.equals(*test)


def _add_constraint(form: Formulation, name: str, given: Sequence[Any]) -> None:
    base = name.removesuffix("_reif").removesuffix("_imp")
    if add := CONDITIONS.get(base) or CONNECTIVES.get(base):
        arguments = _arguments(form, name, given)
        if name.endswith("_imp"):
            add(form, *arguments, NEVER)
        elif name != base or name in CONNECTIVES:
            add(form, *arguments, negated(arguments[-1]))
        else:
            add(form, *arguments, ALWAYS, NEVER)
    elif add := FUNCTIONS.get(name) or GLOBALS.get(name):
        add(form, *_arguments(form, name, given))


def _add_margins(form: Formulation, constraint: Constraint) -> None:
    """Where two variables make up an element's index, ties their values to the index's."""
    coefficients, variables, total = constraint[1]
    terms, constant = form.combine(zip(coefficients, form.views(variables), strict=True))
    views = sorted(((x, scale, 0) for x, scale in terms.items()), key=form.width)
    if len(views) != 3 or views[2][0] not in form.encoded:
        return
    if form.width(views[0]) * form.width(views[1]) > min(
        _MOST_GRID_CELLS, 2 * form.width(views[2])
    ):
        return
    rows, columns, cells = (form.encoding(view, _MOST_GRID_CELLS) or {} for view in views)
    pairs = {total - constant - row - column: (row, column) for row in rows for column in columns}
    if pairs and len(pairs) == len(rows) * len(columns):
        for side, lines in enumerate((rows, columns)):
            margins = {line: [(-1, indicator)] for line, indicator in lines.items()}
            for value in pairs.keys() & cells.keys():
                margins[pairs[value][side]].append((1, cells[value]))
            for margin in margins.values():
                form.equal(margin, 0)


def linearise(form: Formulation, model: Model) -> Iterator[int]:
    """Fills in the formulation, and yields the work of each batch."""
    constraints = [each for each in model.constraints if not _is_substituted(form, each)]
    _share_indicators(form, constraints)
    yield _CONSTRAINT_WORK * len(constraints)
    # Comparisons come last, to use the indicators that the others bring.
    constraints.sort(key=lambda each: each[0] not in GLOBALS and not each[0].endswith("_element"))
    work = 0
    for constraint in constraints:
        size = form.size + 4 * len(form.lower)
        _add_constraint(form, *constraint)
        if constraint[0] == "int_lin_eq" and len(constraint[1][1]) == 3:
            _add_margins(form, constraint)
        work += _CONSTRAINT_WORK + _TERM_WORK * (form.size + 4 * len(form.lower) - size)
        if work > _BATCH_WORK:
            yield work
            work = 0
        if form.size > _MOST_TERMS:
            break
    size = form.size
    form.link_indicators([] if model.objective is None else [form.view(model.objective)[0]])
    yield work + _TERM_WORK * (form.size - size)
