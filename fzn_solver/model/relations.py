"""What each constraint means: a test of plain integers, in exact arithmetic.

These are the definitions, and nothing here is shared with a propagator. Arguments come in the
order of `signatures.SIGNATURES`, with each variable replaced by its value.
"""

import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate, compress, islice, pairwise
from typing import Any, TypeAlias

from fzn_solver.model.problem import Constraint, Ranges
from fzn_solver.model.signatures import SIGNATURES

Relation: TypeAlias = Callable[..., bool]
Numbers: TypeAlias = Sequence[int]


def holds(constraint: Constraint, values: Numbers) -> bool:
    """Whether a constraint holds. `values` are Python integers, one for each variable."""
    return RELATIONS[constraint.name](*argument_values(constraint, values))


def argument_values(constraint: Constraint, values: Numbers) -> list[Any]:
    return [
        values[argument]
        if shape in "vb"
        else [values[variable] for variable in argument]
        if shape in "VB"
        else argument
        for shape, argument in zip(SIGNATURES[constraint.name], constraint.arguments, strict=True)
    ]


def is_member(value: int, ranges: Ranges) -> bool:
    return any(first <= value <= last for first, last in ranges)


def _dot(coefficients: Numbers, values: Numbers) -> int:
    return sum(map(operator.mul, coefficients, values))


def _truncated(dividend: int, divisor: int) -> int:
    return abs(dividend) // abs(divisor) * (1 if (dividend < 0) == (divisor < 0) else -1)


def _power(base: int, exponent: int, result: int) -> bool:
    if abs(base) == 1:
        return result == (base if exponent % 2 else 1)
    if exponent < 0:
        return base != 0 and result == 0
    # Any larger base passes 64 bits by the 64th power.
    return result == base ** min(exponent, 64)


def _element(index: int, array: Numbers, result: int) -> bool:
    return 1 <= index <= len(array) and array[index - 1] == result


def _loads(bins: Numbers, weights: Numbers) -> dict[int, int]:
    loads = dict.fromkeys(bins, 0)
    for chosen, weight in zip(bins, weights, strict=True):
        loads[chosen] += weight
    return loads


def _bin_packing(capacity: int, bins: Numbers, weights: Numbers) -> bool:
    return all(load <= capacity for load in _loads(bins, weights).values())


def _numbered_bins(compare: Callable[[int, int], bool]) -> Relation:
    def relation(limits: Numbers, bins: Numbers, weights: Numbers, first: int) -> bool:
        loads = _loads(bins, weights)
        return all(first <= chosen < first + len(limits) for chosen in loads) and all(
            compare(loads.get(number, 0), limit) for number, limit in enumerate(limits, first)
        )

    return relation


_bin_packing_load = _numbered_bins(operator.eq)


def _counted_packing(
    loads: Numbers, bins: Numbers, weights: Numbers, first: int, count: int
) -> bool:
    return _bin_packing_load(loads, bins, weights, first) and sum(map(bool, loads)) <= count


def _packing_cardinality(
    loads: Numbers, counts: Numbers, bins: Numbers, weights: Numbers, first: int
) -> bool:
    return _bin_packing_load(loads, bins, weights, first) and _bin_packing_load(
        counts, bins, [1] * len(bins), first
    )


def _cardinality(values: Numbers, cover: Numbers, counts: Numbers) -> bool:
    seen = Counter(values)
    return all(seen[value] == count for value, count in zip(cover, counts, strict=True))


def _table(values: Numbers, rows: Numbers) -> bool:
    row, width = list(values), len(values)
    return not width or any(list(rows[at : at + width]) == row for at in range(0, len(rows), width))


def _value_precede_chain(chain: Numbers, values: Numbers) -> bool:
    first = {value: place for place, value in reversed(list(enumerate(values)))}
    return all(
        later not in first or first.get(earlier, len(values)) < first[later]
        for earlier, later in pairwise(chain)
    )


def _seq_precede_chain(values: Numbers) -> bool:
    return all(new <= old + 1 for old, new in pairwise(accumulate(values, max, initial=0)))


def _undoes(forward: Numbers, backward: Numbers, forward_first: int, backward_first: int) -> bool:
    return all(
        _element(image - backward_first + 1, backward, place)
        for place, image in enumerate(forward, forward_first)
    )


def _inverse(forward: Numbers, backward: Numbers, forward_first: int, backward_first: int) -> bool:
    return _undoes(forward, backward, forward_first, backward_first) and _undoes(
        backward, forward, backward_first, forward_first
    )


def _cycle(successors: Numbers, first: int, start: int) -> Iterator[int]:
    yield start
    node = start
    while (node := successors[node - first]) != start:
        yield node


def _subcircuit(successors: Numbers, first: int) -> bool:
    if sorted(successors) != list(range(first, first + len(successors))):
        return False
    moved = [node for node, successor in enumerate(successors, first) if successor != node]
    return not moved or sorted(_cycle(successors, first, moved[0])) == moved


def _circuit(successors: Numbers, first: int) -> bool:
    no_loop = all(successor != node for node, successor in enumerate(successors, first))
    return no_loop and _subcircuit(successors, first)


def _cumulative(starts: Numbers, durations: Numbers, demands: Numbers, capacity: int) -> bool:
    """Durations and demands are never negative, nor is the capacity if there is a task."""
    if min([*durations, *demands], default=0) < 0:
        return False
    changes: Counter[int] = Counter()
    for start, duration, demand in zip(starts, durations, demands, strict=True):
        changes[start] += demand
        changes[start + duration] -= demand
    return all(used <= capacity for used in accumulate(changes[time] for time in sorted(changes)))


def _disjunctive_strict(starts: Numbers, durations: Numbers) -> bool:
    tasks = sorted(zip(starts, durations, strict=True))
    return min(durations, default=0) >= 0 and all(
        start + duration <= later for (start, duration), (later, _) in pairwise(tasks)
    )


def _disjunctive(starts: Numbers, durations: Numbers) -> bool:
    kept = [task for task, duration in enumerate(durations) if duration]
    return _disjunctive_strict([starts[task] for task in kept], [durations[task] for task in kept])


def _all_different_except(values: Numbers, excepted: Ranges) -> bool:
    return all(count == 1 or is_member(value, excepted) for value, count in Counter(values).items())


def _diffn(starts: Numbers, sizes: Numbers, dimensions: int, is_strict: bool = True) -> bool:
    spans = [(start, start + size) for start, size in zip(starts, sizes, strict=True)]
    boxes = [spans[at : at + dimensions] for at in range(0, len(spans), dimensions)]
    solid = sorted(box for box in boxes if is_strict or all(low != high for low, high in box))
    for place, box in enumerate(solid):
        for other in islice(solid, place + 1, None):
            if box[0][1] <= other[0][0]:
                break  # All the rest start later still.
            if not any(a[1] <= b[0] or b[1] <= a[0] for a, b in zip(box, other, strict=True)):
                return False
    return True


def _dreachable(
    tails: Numbers, heads: Numbers, nodes: Numbers, edges: Numbers, first: int, root: int
) -> bool:
    chosen = {node for node, is_chosen in enumerate(nodes, first) if is_chosen}
    exits = defaultdict(set)
    for tail, head in compress(zip(tails, heads, strict=True), edges):
        exits[tail].add(head)
    reached, waiting = {root}, [root]
    while waiting:
        new = exits[waiting.pop()] - reached
        reached |= new
        waiting += new
    return reached == chosen and set(exits) <= chosen


def _connected(tails: Numbers, heads: Numbers, nodes: Numbers, edges: Numbers, first: int) -> bool:
    return any(nodes) and _dreachable(
        [*tails, *heads], [*heads, *tails], nodes, [*edges, *edges], first, first + nodes.index(1)
    )


# Each of these has a form in which one more argument equals its truth, and one that implies it.
_CONDITIONS: dict[str, Relation] = {
    "int_eq": operator.eq,
    "int_ne": operator.ne,
    "int_le": operator.le,
    "int_lt": operator.lt,
    "int_lin_eq": lambda coefficients, values, total: _dot(coefficients, values) == total,
    "int_lin_ne": lambda coefficients, values, total: _dot(coefficients, values) != total,
    "int_lin_le": lambda coefficients, values, total: _dot(coefficients, values) <= total,
    "bool_eq": operator.eq,
    "bool_le": operator.le,
    "bool_lt": operator.lt,
    "bool_clause": lambda positive, negative: any(positive) or not all(negative),
    "set_in": is_member,
}

_CONNECTIVES: dict[str, Relation] = {
    "bool_and": lambda left, right: left == 1 and right == 1,
    "bool_or": lambda left, right: left == 1 or right == 1,
    "bool_xor": operator.ne,
    "array_bool_and": all,
    "array_bool_or": any,
}


def _reified(condition: Relation) -> Relation:
    return lambda *arguments: bool(arguments[-1]) == condition(*arguments[:-1])


def _implied(condition: Relation) -> Relation:
    return lambda *arguments: not arguments[-1] or condition(*arguments[:-1])


RELATIONS: dict[str, Relation] = {
    **_CONDITIONS,
    **{name + "_reif": _reified(condition) for name, condition in _CONDITIONS.items()},
    **{name: _reified(condition) for name, condition in _CONNECTIVES.items()},
    **{name + "_imp": _implied(test) for name, test in (_CONDITIONS | _CONNECTIVES).items()},
    "int_abs": lambda value, result: abs(value) == result,
    "int_plus": lambda left, right, result: left + right == result,
    "int_times": lambda left, right, result: left * right == result,
    "int_div": lambda left, right, result: right != 0 and _truncated(left, right) == result,
    "int_mod": lambda left, right, result: (
        right != 0 and left - right * _truncated(left, right) == result
    ),
    "int_min": lambda left, right, result: min(left, right) == result,
    "int_max": lambda left, right, result: max(left, right) == result,
    "int_pow": _power,
    "bool_not": operator.ne,
    "bool2int": operator.eq,
    "bool_lin_eq": _CONDITIONS["int_lin_eq"],
    "bool_lin_le": _CONDITIONS["int_lin_le"],
    "array_bool_xor": lambda values: sum(values) % 2 == 1,
    "array_int_element": _element,
    "array_bool_element": _element,
    "array_var_int_element": _element,
    "array_var_bool_element": _element,
    "array_int_maximum": lambda result, values: max(values, default=None) == result,
    "array_int_minimum": lambda result, values: min(values, default=None) == result,
    "stow_bin_packing": _bin_packing,
    "stow_bin_packing_capa": _numbered_bins(operator.le),
    "stow_bin_packing_load": _bin_packing_load,
    "stow_counted_packing": _counted_packing,
    "stow_packing_cardinality": _packing_cardinality,
    "stow_all_different": lambda values: len(set(values)) == len(values),
    "stow_global_cardinality": _cardinality,
    "stow_count": lambda values, value, count: values.count(value) == count,
    "stow_nvalue": lambda count, values: len(set(values)) == count,
    "stow_table": _table,
    "stow_value_precede_chain": _value_precede_chain,
    "stow_seq_precede_chain": _seq_precede_chain,
    "stow_lex_less": lambda left, right: list(left) < list(right),
    "stow_lex_lesseq": lambda left, right: list(left) <= list(right),
    "stow_increasing": lambda values: list(values) == sorted(values),
    "stow_inverse": _inverse,
    "stow_circuit": _circuit,
    "stow_subcircuit": _subcircuit,
    "stow_cumulative": _cumulative,
    "stow_disjunctive": _disjunctive,
    "stow_disjunctive_strict": _disjunctive_strict,
    "stow_all_different_except": _all_different_except,
    "stow_diffn": _diffn,
    "stow_diffn_nonstrict": partial(_diffn, is_strict=False),
    "stow_connected": _connected,
    "stow_dreachable": _dreachable,
}
