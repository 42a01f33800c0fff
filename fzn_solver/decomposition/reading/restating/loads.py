"""Finds the variables that are loads, and gives one to each load that is written out."""

from collections import Counter
from collections.abc import Iterator

from fzn_solver.decomposition.reading.placements import as_test
from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.model.problem import Model
from fzn_solver.presolve.reading import (
    Linear,
    add_auxiliary,
    as_linear,
    contains,
    is_boolean,
    is_fixed,
)

_PACKINGS = ("stow_bin_packing_load", "stow_counted_packing")
_SUMS = ("int_lin_le", "int_lin_eq")

_Part = tuple[tuple[int, int], ...]  # (variable, weight)


def _sums_of_cells(model: Model) -> Iterator[tuple[int, Linear, _Part, _Part]]:
    """Each with its position. Its 0/1 terms come apart: the positive ones, and the negative."""
    for position, constraint in enumerate(model.constraints):
        name, arguments = constraint
        if name in _SUMS and len(arguments[0]) > 3 and min(arguments[0]) < 0:
            linear = as_linear(model, constraint)
            assert linear is not None
            cells = sorted(term for term in linear.terms.items() if is_boolean(model, term[0]))
            plus, minus = (tuple((x, s * w) for x, w in cells if s * w > 0) for s in (1, -1))
            if len(cells) > 2 and sum(abs(weight) for _, weight in cells) < LARGEST:
                rest = {x: w for x, w in linear.terms.items() if not is_boolean(model, x)}
                yield position, linear._replace(terms=rest), plus, minus


def _loads_of_packings(model: Model) -> Iterator[tuple[_Part, tuple[int, int]]]:
    """The loads whose every open placement has a Boolean, as `name_loads` keeps them."""
    reified = (each for each in model.constraints if each.name == "int_eq_reif")
    truths = {test[:2]: test[2] for each in reified if (test := as_test(model, each))}
    for name, arguments in model.constraints:
        if name in _PACKINGS and len(arguments[0]) * len(arguments[1]) <= 2 * len(truths):
            loads, items, weights, first = arguments[:4]
            for number, load in enumerate(loads, first):
                own = [
                    (x, w)
                    for x, w in zip(items, weights, strict=False)
                    if w and contains(model, x, number)
                ]
                packed = sum(weight for x, weight in own if is_fixed(model, x))
                cells = [(truths.get((x, number), -1), w) for x, w in own if not is_fixed(model, x)]
                yield tuple(sorted(cells)), (load, -packed)


def name_loads(model: Model) -> None:
    """MiniZinc writes a difference of two sums as one sum. Each that recurs gets a variable."""
    names: dict[_Part, tuple[int, int]] = {}  # A variable, and what the sum exceeds it by.
    differences = []
    for position, rest, plus, minus in _sums_of_cells(model):
        sign = 1 if plus else -1
        if min(len(plus), len(minus)) > 2:
            differences.append((position, rest, plus, minus))
        elif not (plus and minus) and rest.relation == "eq" and [*rest.terms.values()] == [-sign]:
            names[plus or minus] = min(rest.terms), sign * rest.bound
    names.update(_loads_of_packings(model) if differences else ())
    uses = Counter([*names, *(part for _, _, *parts in differences for part in parts)])
    for position, rest, *parts in differences:
        if any(uses[part] > 1 for part in parts):
            terms, bound = Counter(rest.terms), rest.bound
            for sign, part in zip((1, -1), parts, strict=True):
                if part not in names:
                    load = add_auxiliary(model, 0, sum(weight for _, weight in part))
                    names[part] = load, 0
                    model.constraints.append(Linear({**dict(part), load: -1}, "eq", 0).constraint())
                terms[names[part][0]] += sign
                bound -= sign * names[part][1]
            model.constraints[position] = Linear(terms, rest.relation, bound).constraint()


def find_loads(model: Model) -> set[int]:
    loads: set[int] = set()
    for name, arguments in model.constraints:
        if name in _PACKINGS:
            loads.update(arguments[0])
        elif name == "int_lin_eq" and len(arguments[1]) > 3:
            loads.update(x for factor, x in zip(*arguments[:2], strict=True) if abs(factor) == 1)
    return {x for x in loads if -LARGEST < model.lower[x] < model.upper[x] - 1 < LARGEST}
