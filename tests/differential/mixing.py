"""Adds random constraints, an objective and search annotations to a draft."""

from fzn_solver.model.problem import VALUE_CHOICES, VARIABLE_CHOICES, Phase, Relaxation, Restart
from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.native.intrinsics import INFINITY
from tests.differential.draft import LARGEST, as_ranges
from tests.differential.witnesses import FUNCTIONS, dot, witness

NAMES = sorted(set(SIGNATURES) - {"stow_counted_packing", "stow_packing_cardinality"})
# Globals and integer builtins have more ways to go wrong than Boolean builtins.
_WEIGHTS = [4 if "stow" in name else 1 if "bool" in name else 2 for name in NAMES]
# Whether each value choice that sets a fixed order goes upwards.
ASCENDS = {
    "indomain_min": True,
    "indomain": True,
    "indomain_split": True,
    "outdomain_max": True,
    "indomain_max": False,
    "indomain_reverse_split": False,
    "outdomain_min": False,
}
_UNBOUNDED = ((-INFINITY, INFINITY),)


def add_constraints(draft, count):
    names = draft.rng.choices(NAMES, _WEIGHTS, k=count)
    if draft.chance(0.3):  # A few kinds, so that each meets itself.
        names = draft.rng.choices(names[: 2 + count // 4], k=count)
    for name in names:
        if (ground := witness(draft, name)) is not None:
            _add_constraint(draft, name, ground)


def _add_constraint(draft, name, ground):
    shapes = SIGNATURES[name]
    place, function = FUNCTIONS.get(name, (None, None))
    if not draft.chance(0.25 if draft.is_large else 0.5):
        place = None
    arguments = _variables_for(draft, name, ground, place)
    if place is None:
        draft.post(name, *arguments)
        return
    is_boolean = shapes[place] == "b"
    ranges = ((0, 1),) if is_boolean else _result_domain(draft, ground[place])
    inputs = arguments[:place] + arguments[place + 1 :]
    input_shapes = shapes[:place] + shapes[place + 1 :]
    arguments[place] = draft.define(function, input_shapes, inputs, ranges, is_boolean)
    draft.model.add_constraint(name, *arguments)


def _variables_for(draft, name, ground, skipped):
    """Puts variables in place of the values, in random order, as the room may run out."""
    shapes = SIGNATURES[name]
    arguments = [list(item) if isinstance(item, list) else item for item in ground]
    slots = []
    for place, shape in enumerate(shapes):
        # MiniZinc's library refuses what may be negative in these places.
        is_size = (name == "stow_cumulative" and place in (1, 2)) or (name, place) == ("int_pow", 1)
        least = 0 if is_size and (draft.is_large or name != "int_pow") else -LARGEST
        if shape in "vb" and place != skipped:
            slots.append((arguments, place, shape == "b", least))
        elif shape in "VB":
            indices = range(len(ground[place]))
            slots += [(arguments[place], index, shape == "B", least) for index in indices]
    draft.rng.shuffle(slots)
    taken = []
    for holder, index, is_boolean, least in slots:
        holder[index] = draft.variable(max(holder[index], least), is_boolean, least, taken)
        taken.append(holder[index])
    return arguments


def _result_domain(draft, value):
    if draft.is_large or draft.chance(0.3):
        return as_ranges(draft.domain_around(value))
    below, above = (draft.rng.choice([0, 2, 40, 10**5, 2**64, 2**64]) for _ in range(2))
    first = value - below if value - below >= -LARGEST else -INFINITY
    last = value + above if value + above <= LARGEST else INFINITY
    if draft.chance(0.3):
        return _UNBOUNDED
    # FlatZinc has no domain that is open at one end.
    return ((max(first, -LARGEST), min(last, LARGEST)),)


def define_sum(draft, coefficients, variables, offset=0, ranges=None):
    if ranges is None:
        ends = [
            sorted((factor * draft.model.lower[x], factor * draft.model.upper[x]))
            for factor, x in zip(coefficients, variables, strict=True)
        ]
        low, high = (offset + sum(end[side] for end in ends) for side in (0, 1))
        ranges = ((low, high),) if max(-low, high) <= LARGEST else _UNBOUNDED
    total = draft.define(
        lambda values: offset + dot(coefficients, values), "V", [variables], ranges
    )
    sign = draft.rng.choice([1, -1])
    terms = [(sign * factor, x) for factor, x in zip(coefficients, variables, strict=True)]
    terms.insert(draft.rng.randint(0, len(terms)), (-sign, total))
    factors, scope = map(list, zip(*terms, strict=True))
    draft.model.add_constraint("int_lin_eq", factors, scope, -sign * offset)
    return total


def add_objective(draft):
    pool = draft.pools[False]
    draft.model.goal = draft.rng.choice(["minimize", "maximize"])
    if not pool or (not draft.is_large and draft.chance(0.02)):
        draft.model.objective = draft.constant(draft.number())
    elif not draft.is_large and draft.chance(0.4):
        draft.model.objective = draft.rng.choice(pool)
    else:
        variables = [x for x in pool if draft.chance(0.8)]
        coefficients = [draft.rng.choice([-5, -3, -2, -1, 1, 2, 3, 4]) for _ in variables]
        draft.model.objective = define_sum(draft, coefficients, variables)


def add_search(draft):
    rng, model = draft.rng, draft.model
    is_ordered = draft.chance(0.5)
    for _ in range(rng.choice([0, 1, 1, 2, 3])):
        pool = draft.pools[bool(draft.pools[True]) and draft.chance(0.3)]
        # An annotation that steps through a huge domain is slow by its own choice.
        pool = [x for x in pool if x in model.ranges or model.upper[x] - model.lower[x] < 500]
        variables = rng.sample(pool, rng.randint(len(pool) // 2, len(pool)))
        variables += rng.sample(variables, min(len(variables), draft.chance(0.1)))
        if is_ordered:
            model.phases.append(Phase(variables, "input_order", rng.choice(list(ASCENDS))))
        else:
            model.phases.append(
                Phase(variables, rng.choice(VARIABLE_CHOICES), rng.choice(VALUE_CHOICES))
            )
    if draft.chance(0.2):
        schedule = rng.choice(["none", "constant", "linear", "geometric", "luby"])
        model.restart = Restart(schedule, rng.choice([1, 2, 10, 100]))
    integers = draft.pools[False]
    if draft.chance(0.15):
        model.warm_start = [
            (x, draft.planted[x] if draft.chance(0.8) else draft.number())
            for x in integers
            if draft.chance(0.8)
        ]
    if model.goal != "satisfy" and draft.chance(0.1):
        model.relaxation = Relaxation(list(integers), rng.choice([0, 50, 80, 100]))
