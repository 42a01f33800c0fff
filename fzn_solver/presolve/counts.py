"""Finds an expression that is never less than the number of bins in use, and makes it a variable.

It may be a number of distinct values, the highest bin number, or a sum with a term for each bin.
"""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fzn_solver.model.problem import Model
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.presolve.findings import PackingGroup
from fzn_solver.presolve.implications import Facts, Implications
from fzn_solver.presolve.reading import (
    MODEST,
    Linear,
    add_auxiliary,
    as_linear,
    is_boolean,
    is_fixed,
    is_modest,
    variables_of,
)
from fzn_solver.presolve.usage import implied_by_items, implied_by_loads
from fzn_solver.presolve.work import OutOfWork

_SUMS = frozenset({"int_lin_eq", "int_lin_le", "bool_lin_eq", "bool_lin_le"})


class Count(NamedTuple):
    """sum(coefficient * variable) + constant, with coefficients of 1 and -1."""

    description: str
    terms: dict[int, int]
    constant: int
    row: int | None = None  # The position of a linear constraint that holds `scale` times these.
    scale: int = 1


def find_count(implications: Implications, group: PackingGroup) -> tuple[Count | None, bool]:
    """The best count that the allowance reaches, and whether the objective seems to need it."""
    fallback = None
    implications.renew_work()
    with contextlib.suppress(OutOfWork):
        for count in _counts(implications, group):
            fallback = fallback or count
            if implications.model.objective is None:
                break
            if _is_cost(implications, count):
                return count, True
    return fallback, False


def _counts(implications: Implications, group: PackingGroup) -> Iterator[Count]:
    yield from _distinct_values(implications, group)
    yield from _item_limits(implications, group)
    for reasoning in (implied_by_loads, implied_by_items):
        if implied := reasoning(implications, group):
            yield from _indicator_sums(implications, implied)
            yield from _indicator_tallies(implications, implied)
            yield from _bin_limits(implications, implied)


def _is_cost(implications: Implications, count: Count) -> bool:
    """Whether a few constraints lead from the count to the objective."""
    model = implications.model

    def variables_in(positions: Iterable[int]) -> set[int]:
        found: set[int] = set()
        for position in positions:
            variables = variables_of(model.constraints[position])
            implications.work.spend(len(variables))
            found.update(variables)
        return found

    reached = set(count.terms) if count.row is None else variables_in([count.row])
    frontier = reached if count.row is None else reached - count.terms.keys()
    for _ in range(2):
        if model.objective in reached:
            break
        sums = {
            position
            for variable in frontier
            for position in implications.constraints_on(variable)
            if model.constraints[position].name in _SUMS
        }
        frontier = variables_in(sums)
        reached = reached | frontier
    return model.objective in reached


def _distinct_values(implications: Implications, group: PackingGroup) -> Iterator[Count]:
    for position in dict.fromkeys(implications.constraints_on(group.items[0])):
        name, arguments = implications.model.constraints[position]
        if name == "stow_nvalue" and set(arguments[1]).issuperset(group.items):
            yield Count("the number of distinct values", {arguments[0]: 1}, 0)


def _item_limits(implications: Implications, group: PackingGroup) -> Iterator[Count]:
    """Variables that are at least every item's bin number, give or take a constant."""
    model = implications.model
    above = [_gaps_above(implications, 2 * item) for item in group.items]
    for head, items_below in Counter(head for gaps in above for head in gaps).most_common(4):
        if 2 * items_below > len(group.items) and not is_boolean(model, head >> 1):
            # MiniZinc drops a limit that the domains already imply.
            least = implications.bound(head)
            gap = min(
                max(gaps.get(head, -2 * INFINITY), least - min(model.upper[item], group.bins[-1]))
                for item, gaps in zip(group.items, above, strict=True)
            )
            yield from _limit(head, gap, group.bins[0])


def _gaps_above(implications: Implications, head: int) -> Facts:
    gaps = dict(implications.gaps(head))
    for near, gap in list(gaps.items())[:4]:
        if len(implications.occurrences[near >> 1]) <= 4:
            for far, further in implications.gaps(near):
                gaps.setdefault(far, gap + further)
    gaps.pop(head, None)
    return gaps


def _bin_limits(implications: Implications, implied: dict[int, Facts]) -> Iterator[Count]:
    """Variables that using a bin raises to its number, give or take a constant."""
    bins = list(implied)
    for head in implied[bins[-1]]:
        if len(bins) > 1 and not is_boolean(implications.model, head >> 1):
            implications.work.spend(len(bins))
            least = implications.bound(head)
            gaps = [max(least, implied[number].get(head, least)) - number for number in bins]
            if gaps[-1] == gaps[-2] == min(gaps):
                yield from _limit(head, gaps[-1], bins[0])


def _limit(head: int, gap: int, first: int) -> Iterator[Count]:
    """`head` is at least `gap` more than the number of any bin in use."""
    if abs(gap) < MODEST:
        yield Count("the highest bin number", {head >> 1: -1 if head & 1 else 1}, 1 - gap - first)


def _indicator_sums(implications: Implications, implied: dict[int, Facts]) -> Iterator[Count]:
    """Sums in which most bins have a 0/1 term of their own. The other bins count as in use."""
    model = implications.model
    rows: dict[int, Linear | None] = {}
    # By row and coefficient: the bins that have a term, and the sign of each such term.
    bins: dict[tuple[int, int], set[int]] = defaultdict(set)
    signs: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
    for number, facts in implied.items():
        for head, value in facts.items():
            variable, sign = head >> 1, -1 if head & 1 else 1
            if not is_boolean(model, variable) or value <= implications.bound(head):
                continue
            for position in implications.constraints_on(variable):
                if position not in rows:
                    constraint = model.constraints[position]
                    is_sum = constraint.name in _SUMS and 2 * len(constraint.arguments[1]) > len(
                        implied
                    )
                    rows[position] = as_linear(model, constraint) if is_sum else None
                if (row := rows[position]) and variable in row.terms:
                    key = (position, sign * row.terms[variable])
                    if number not in bins[key] and variable not in signs[key]:
                        bins[key].add(number)
                        signs[key][variable] = sign
    for position, scale in sorted(signs, key=lambda key: -len(signs[key])):
        terms, row = signs[position, scale], rows[position]
        assert row is not None
        if 2 * len(terms) > len(implied) and (row.relation == "eq" or scale > 0):
            constant = len(implied) - len(terms) + list(terms.values()).count(-1)
            yield Count("a sum over the bins", terms, constant, position, scale)


def _indicator_tallies(implications: Implications, implied: dict[int, Facts]) -> Iterator[Count]:
    """`count` constraints over a variable for each bin, such as the number of loads that are 0."""
    model = implications.model
    heads = implied[next(reversed(implied))]
    fact_count = sum(map(len, implied.values()))
    for position in sorted({at for head in heads for at in implications.constraints_on(head >> 1)}):
        name, arguments = model.constraints[position]
        if name != "stow_count" or not is_fixed(model, arguments[1]):
            continue
        variables, value, tally = arguments[0], model.lower[arguments[1]], arguments[2]
        for counts_used in (False, True):
            implications.work.spend(len(implied) + fact_count)
            free = set(variables)
            for facts in implied.values():
                for head, least in facts.items():
                    equals = model.upper[head >> 1] == value <= least
                    if (
                        not head & 1
                        and head >> 1 in free
                        and (equals if counts_used else least > value)
                    ):
                        free.remove(head >> 1)
                        break
            missing = len(implied) - len(set(variables) - free)
            if 2 * missing < len(implied):
                sign, offset = (1, 0) if counts_used else (-1, len(variables))
                yield Count("a count over the bins", {tally: sign}, offset + missing)


def make_variable(model: Model, count: Count) -> int:
    """A variable equal to the count, which takes the place of its terms in their row."""
    terms, constant = count.terms, count.constant
    if constant == 0 and list(terms.values()) == [1]:
        return next(iter(terms))
    row = None if count.row is None else as_linear(model, model.constraints[count.row])
    if row is not None:
        rest = {term: factor for term, factor in row.terms.items() if term not in terms}
        row = row._replace(terms=rest, bound=row.bound + count.scale * constant)
        if (row.relation, row.bound, list(rest.values())) == ("eq", 0, [-count.scale]):
            return next(iter(rest))
    ends = [
        sorted((sign * model.lower[term], sign * model.upper[term])) for term, sign in terms.items()
    ]
    low, high = (constant + sum(side) for side in zip(*ends, strict=True))
    variable = add_auxiliary(
        model,
        low if abs(low) < 4 * MODEST else -INFINITY,
        high if abs(high) < 4 * MODEST else INFINITY,
    )
    model.constraints.append(Linear({**terms, variable: -1}, "eq", -constant).constraint())
    if count.row is not None and row is not None and is_modest(row):
        rewritten = row._replace(terms={**row.terms, variable: count.scale})
        model.constraints[count.row] = rewritten.constraint()
    return variable
