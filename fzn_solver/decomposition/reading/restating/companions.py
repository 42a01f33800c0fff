"""Restates a limit on the items that share an item's bin as a limit on that bin's load."""

from collections import Counter
from typing import NamedTuple

from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.model.problem import Model
from fzn_solver.presolve.reading import (
    add_auxiliary,
    as_linear,
    bin_range,
    is_fixed,
    occurrences,
)

_FEWEST_LIMITS = 3
_MOST_LOADS = 20_000


class _Limit(NamedTuple):
    item: int  # Its bin's variable, as are the keys of `weights`.
    weights: dict[int, int]
    most: int


def _find_limits(model: Model, pairs: dict[int, set[int]]) -> dict[int, _Limit]:
    """By position. `pairs` has by Boolean the two variables whose equality it is."""
    limits = {}
    for position, constraint in enumerate(model.constraints):
        name, arguments = constraint
        if (
            name != "int_lin_le"
            or len(arguments[1]) < 2
            or not all(x in pairs for x in arguments[1])
        ):
            continue
        linear = as_linear(model, constraint)
        if not linear or len(linear.terms) < 2 or min(linear.terms.values()) < 0:
            continue
        common = set.intersection(*(pairs[x] for x in linear.terms))
        if len(common) == 1 and not is_fixed(model, item := common.pop()):
            weights: Counter[int] = Counter()
            for truth, weight in linear.terms.items():
                [other] = pairs[truth] - {item}
                weights[other] += weight
            if 0 <= linear.bound < weights.total() < LARGEST:
                limits[position] = _Limit(item, dict(weights), linear.bound)
    return limits


def _add_load(model: Model, weights: dict[int, int], numbers: range, limits: list[_Limit]) -> None:
    loads = [add_auxiliary(model, 0, sum(weights.values())) for _ in numbers]
    model.add_constraint(
        "stow_bin_packing_load", loads, [*weights], [*weights.values()], numbers.start
    )
    for item, _, most in limits:
        index = item
        if numbers.start != 1:
            index = add_auxiliary(model, 1, len(numbers))
            model.add_constraint("int_lin_eq", [1, -1], [item, index], numbers.start - 1)
        own = add_auxiliary(model, 0, most + weights[item])
        model.add_constraint("array_var_int_element", index, loads, own)


def restate_companions(model: Model) -> None:
    pairs = {
        arguments[2]: {arguments[0], arguments[1]}
        for name, arguments in model.constraints
        if name == "int_eq_reif" and arguments[0] != arguments[1]
    }
    limits = _find_limits(model, pairs) if pairs else {}
    if len(limits) < _FEWEST_LIMITS:
        return
    every = dict.fromkeys((limit.item for limit in limits.values()), 0)
    for limit in limits.values():
        every |= limit.weights
    is_one_load = all(every == own | {item: every[item]} for item, own, _ in limits.values())
    numbers = bin_range(model, every)
    if numbers is None or (not is_one_load and len(limits) * len(numbers) > _MOST_LOADS):
        return
    uses = occurrences(model)
    truths = {x for position in limits for x in model.constraints[position].arguments[1]}
    others = ([at for at in uses[x] if at not in limits] for x in truths)
    dropped = {*limits, *(own[0] for own in others if len(own) == 1)}
    model.constraints = [each for at, each in enumerate(model.constraints) if at not in dropped]
    if is_one_load:
        _add_load(model, every, numbers, list(limits.values()))
    for limit in () if is_one_load else limits.values():
        _add_load(model, limit.weights | {limit.item: 0}, numbers, [limit])
