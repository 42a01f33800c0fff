"""For each constraint, random plain arguments that satisfy it."""

import operator
from functools import partial

from fzn_solver.model.relations import RELATIONS
from fzn_solver.model.signatures import SIGNATURES
from tests.differential.draft import LARGEST, as_ranges


def dot(coefficients, values):
    return sum(map(operator.mul, coefficients, values))


def _divide(left, right):
    return abs(left) // abs(right) * (-1 if (left < 0) != (right < 0) else 1) if right else None


def _power(base, exponent):
    if exponent < 0:
        return _divide(1, base ** (2 - exponent % 2))
    return base ** min(exponent, 64 + exponent % 2)


def _element(index, array):
    return array[index - 1] if 1 <= index <= len(array) else None


def _truth(name, *arguments):
    return int(RELATIONS[name](*arguments, 1))


# The place of the argument that the others determine, and its function of them.
FUNCTIONS = {
    "int_abs": (1, abs),
    "int_plus": (2, operator.add),
    "int_times": (2, operator.mul),
    "int_div": (2, _divide),
    "int_mod": (2, lambda left, right: left - right * _divide(left, right) if right else None),
    "int_min": (2, min),
    "int_max": (2, max),
    "int_pow": (2, _power),
    "bool_not": (1, lambda value: 1 - value),
    "bool2int": (1, int),
    "bool_lin_eq": (2, dot),
    "array_int_maximum": (0, partial(max, default=None)),
    "array_int_minimum": (0, partial(min, default=None)),
    "stow_count": (2, lambda values, value: values.count(value)),
    "stow_nvalue": (0, lambda values: len(set(values))),
    **{name: (2, _element) for name in SIGNATURES if name.endswith("_element")},
    **{
        name: (len(shapes) - 1, partial(_truth, name))
        for name, shapes in SIGNATURES.items()
        if name.endswith("_reif")
        or (name + "_imp" in SIGNATURES and name + "_reif" not in SIGNATURES)
    },
}


def _length(draft):
    return (
        draft.rng.randint(2, 7) if draft.is_large else draft.rng.choice([0, 1, *[2, 3, 4] * 4, 5])
    )


def _first(draft):
    return draft.rng.choice([1, 1, 1, 0, -2, 3])


def _numbers(draft, length):
    return [draft.number() for _ in range(length)]


def _sizes(draft, length, most):
    """Weights, durations and demands."""
    scale = draft.rng.choice([1, 2**31, 10**15, 2**59]) if draft.is_extreme else 1
    return [draft.rng.randint(draft.chance(0.7), most) * scale for _ in range(length)]


def _by_shapes(draft, name):
    length = _length(draft) * (3 if draft.is_large and draft.chance(0.2) else 1)
    draw = {
        "v": draft.number,
        "i": draft.number,
        "b": lambda: draft.rng.randrange(2),
        "t": lambda: draft.rng.randrange(2),
        "S": lambda: as_ranges(_numbers(draft, draft.rng.randint(0, 4))),
    }
    arguments = []
    for shape in SIGNATURES[name]:
        if name.endswith("imum"):  # The reader refuses the extreme of nothing.
            length = max(1, length)
        if "clause" in name or ("lex" in name and draft.chance(0.2)):
            length = max(0, _length(draft) - 1)
        if shape in draw:
            arguments.append(draw[shape]())
        else:
            arguments.append([draw[shape.lower()]() for _ in range(length)])
    if "_lin_" in name:
        if draft.chance(0.5):
            arguments[0] = [draft.rng.choice([1, 1, -1, -1, 2, -2, 3]) for _ in range(length)]
        arguments[2] = dot(*arguments[:2]) + draft.rng.choice([0, 0, 0, 1, 2, -1])
    if name.endswith("_element"):
        arguments[0] = draft.rng.randint(1, max(1, length))
    return arguments


def _packing(draft, name):
    count, first = draft.rng.randint(1, 4), _first(draft)
    bins = [first + draft.rng.randrange(count) for _ in range(_length(draft))]
    weights = _sizes(draft, len(bins), 6)
    loads = [dot(weights, [b == first + number for b in bins]) for number in range(count)]
    if name == "stow_bin_packing":
        return [max(loads) + draft.rng.randrange(3), bins, weights]
    spare = 3 if name.endswith("capa") else 1
    return [[load + draft.rng.randrange(spare) for load in loads], bins, weights, first]


def _all_different(draft, _):
    return [list(dict.fromkeys(_numbers(draft, _length(draft) + 1)))]


def _cardinality(draft, _):
    values = _numbers(draft, _length(draft))
    cover = [*values[: draft.rng.randint(0, 4)], draft.number()]
    # The standard decomposition loses solutions when a value is listed twice.
    if draft.chance(0.9) or draft.is_large:
        cover = list(dict.fromkeys(cover))
    return [values, cover, [values.count(value) for value in cover]]


def _table(draft, _):
    values = _numbers(draft, max(1, min(4, _length(draft))))
    rows = [values]
    for _ in range(draft.rng.randint(0, 80 if draft.is_large else 12)):
        rows.append([v + draft.rng.choice([0, 0, 1, -1, 2, -2]) for v in draft.rng.choice(rows)])
    draft.rng.shuffle(rows)
    return [values, [value for row in rows for value in row]]


def _precede_chain(draft, name):
    labels = [0]
    for _ in range(_length(draft)):
        labels.append(draft.rng.choice([max(labels) + 1, draft.rng.randint(-1, max(labels))]))
    if name == "stow_seq_precede_chain":
        return [labels[1:]]
    chain = _numbers(draft, _length(draft))
    if draft.is_large or draft.chance(0.9):
        chain = list(dict.fromkeys(chain))
    return [chain, [_element(label, chain) or draft.number() for label in labels[1:]]]


def _inverse(draft, _):
    length, first, other_first = _length(draft), _first(draft), _first(draft)
    order = draft.rng.sample(range(length), length)
    backward = [order.index(image) + first for image in range(length)]
    return [[image + other_first for image in order], backward, first, other_first]


def _circuit(draft, name):
    length, first = _length(draft), _first(draft)
    visited = length if name == "stow_circuit" else draft.rng.randint(0, length)
    tour = draft.rng.sample(range(length), visited)
    following = dict(zip(tour, tour[1:] + tour[:1], strict=True))
    return [[following.get(node, node) + first for node in range(length)], first]


def _cumulative(draft, _):
    starts = _numbers(draft, _length(draft))
    durations, demands = _sizes(draft, len(starts), 4), _sizes(draft, len(starts), 3)
    ends = list(map(operator.add, starts, durations))
    used = [
        dot(demands, [start <= time < end for start, end in zip(starts, ends, strict=True)])
        for time in starts
    ]
    return [starts, durations, demands, max(used, default=0) + draft.rng.choice([0, 0, 1])]


def _disjunctive(draft, _):
    tasks, time = [], draft.number()
    for duration in _sizes(draft, min(5, _length(draft)), 3):
        tasks.append((time, duration))
        time += duration + draft.chance(0.3)
    draft.rng.shuffle(tasks)
    return [[start for start, _ in tasks], [duration for _, duration in tasks]]


def _lexicographic(draft, name):
    left, right = _by_shapes(draft, name)
    shared = draft.rng.randint(0, len(right))
    return [left, left[:shared] + right[shared:]]


def _all_different_except(draft, _):
    values = _numbers(draft, _length(draft) + 1)
    repeated = [value for value in values if values.count(value) > 1]
    return [values, as_ranges([*repeated, draft.number()])]


def _diffn(draft, _):
    dimensions = draft.rng.randint(1, 3)
    count = dimensions * min(_length(draft), 4 if draft.is_large else 3)
    return [_numbers(draft, count), _sizes(draft, count, 2), dimensions]


def _graph(draft, name):
    """A tree from the root, and other edges that are chosen only between its nodes."""
    count, first = max(1, _length(draft)), _first(draft)
    numbers = range(first, first + count)
    tree = draft.rng.sample(numbers, draft.rng.randint(1, count))
    arcs = [(draft.rng.choice(tree[:place]), tree[place], 1) for place in range(1, len(tree))]
    for _ in range(draft.rng.randint(0, count)):
        ends = draft.rng.choices(numbers, k=2)
        arcs.append((*ends, int(set(ends) <= set(tree) and draft.chance(0.5))))
    tails, heads, edges = ([arc[part] for arc in arcs] for part in range(3))
    arguments = [tails, heads, [int(node in tree) for node in numbers], edges, first]
    return arguments if name == "stow_connected" else [*arguments, tree[0]]


_SPECIAL = {
    "stow_all_different_except": _all_different_except,
    "stow_diffn": _diffn,
    "stow_diffn_nonstrict": _diffn,
    "stow_connected": _graph,
    "stow_dreachable": _graph,
    "stow_bin_packing": _packing,
    "stow_bin_packing_capa": _packing,
    "stow_bin_packing_load": _packing,
    "stow_all_different": _all_different,
    "stow_global_cardinality": _cardinality,
    "stow_table": _table,
    "stow_value_precede_chain": _precede_chain,
    "stow_seq_precede_chain": _precede_chain,
    "stow_lex_less": _lexicographic,
    "stow_lex_lesseq": _lexicographic,
    "stow_increasing": lambda draft, _: [sorted(_numbers(draft, _length(draft)))],
    "stow_inverse": _inverse,
    "stow_circuit": _circuit,
    "stow_subcircuit": _circuit,
    "stow_cumulative": _cumulative,
    "stow_disjunctive": _disjunctive,
    "stow_disjunctive_strict": _disjunctive,
}


def _fits(argument, largest):
    if isinstance(argument, list | tuple):
        return all(_fits(item, largest) for item in argument)
    return argument is not None and abs(argument) <= largest


def witness(draft, name):
    """Arguments that satisfy the constraint, unless the draft wants noise; None if none came."""
    for _ in range(8):
        arguments = _SPECIAL.get(name, _by_shapes)(draft, name)
        if name in FUNCTIONS:
            place, function = FUNCTIONS[name]
            result = function(*arguments[:place], *arguments[place + 1 :])
            if result is not None and abs(result) <= LARGEST:
                arguments[place] = result
        if _fits(arguments, 200 if draft.is_large else LARGEST) and (
            RELATIONS[name](*arguments) or draft.chance(draft.noise)
        ):
            return arguments
    return None
