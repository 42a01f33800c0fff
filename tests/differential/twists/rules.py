"""Constraints on what one bin holds. Each takes a `Layout`."""

from itertools import combinations

from tests.differential.twists.speller import ones


def another_resource(layout):
    weights = layout.new_weights()
    layout.add_capacities(weights, [layout.new_capacity(weights)] * len(layout.bins))


def unequal_bins(layout):
    sizes = [layout.capacity - layout.rng.randrange(4) * layout.scale for _ in layout.bins]
    layout.add_capacities(layout.weights, [max(size, 0) for size in sizes])


def weights_by_bin(layout):
    for place in layout.bins:
        layout.speller.require(layout.terms(layout.new_weights(), place), "le", layout.capacity)


def conflicts(layout):
    speller = layout.speller
    for first, second in (layout.pair() for _ in range(layout.rng.randint(1, 3))):
        if layout.places and layout.chance(0.7):
            speller.require([(1, layout.places[first]), (-1, layout.places[second])], "ne", 0)
            continue
        for place in layout.bins:
            both = [layout.present(first, place), layout.present(second, place)]
            if layout.style == "big M":
                speller.require(ones(both), "le", 1)
            else:
                speller.clause([], both)


def hostile_groups(layout):
    groups = layout.groups()
    for place in layout.bins:
        layout.speller.clause([], [layout.holds_any(group, place) for group in groups[:2]])


def together(layout):
    first, second = layout.pair()
    relation = layout.rng.choice(["eq", "le"])
    for place in layout.bins:
        terms = [(1, layout.cell(first, place)), (-1, layout.cell(second, place))]
        layout.speller.require(terms, relation, 0)


def few_items(layout):
    most = layout.rng.randint(2, 3)
    for count in layout.counts:
        layout.speller.require([(1, count)], "le", most)


def _colours_present(layout, groups, place):
    speller = layout.speller
    if layout.style == "reified" or len(groups) * len(layout.bins) > 6:
        return [layout.holds_any(group, place) for group in groups]
    present = []
    for group in groups:
        present.append(speller.boolean())
        cells = ones(layout.cell(item, place) for item in group)
        if layout.style == "big M":
            speller.require([*cells, (-2 * len(group), present[-1])], "le", 0)
        else:
            speller.implies(speller.negation(present[-1]), cells, 0, "half")
    return present


def colours(layout):
    groups = layout.groups()
    for place in layout.bins:
        present = _colours_present(layout, groups, place)
        layout.speller.require(ones(present), "le", max(len(groups) - 1, 1))


def set_ups(layout):
    groups, is_paid = layout.groups(), layout.chance(0.5)
    sizes = [layout.rng.randint(1, 3) * layout.scale for _ in groups]
    for place in layout.bins:
        terms = list(zip(sizes, _colours_present(layout, groups, place), strict=True))
        layout.costs += terms * is_paid
        terms += layout.terms(layout.weights, place)
        layout.speller.require(terms, "le", layout.capacity + layout.scale)


def eligibility(layout):
    for item in layout.pair():
        place = layout.rng.choice(layout.bins)
        if layout.places:
            layout.speller.require([(1, layout.places[item])], "ne", layout.first + place)
        else:
            layout.speller.require([(1, layout.cell(item, place))], "le", 0)


def least_loads(layout):
    least, may_idle = layout.capacity // layout.rng.randint(2, 4), layout.chance(0.7)
    for place, load in enumerate(layout.loads):
        if may_idle:
            layout.speller.implies(layout.used[place], [(-1, load)], -least, layout.style)
        else:
            layout.speller.require([(-1, load)], "le", -least)


def kinds(layout):
    speller, capacity = layout.speller, layout.capacity
    sizes = [0, capacity * 2 // 3, capacity][len(layout.bins) > 3 :]
    prices = [0, layout.rng.randint(2, 6), layout.rng.randint(5, 9)][-len(sizes) :]
    for load in layout.loads:
        kind = speller.free(range(1, len(sizes) + 1))
        speller.require([(1, load), (-1, speller.table(kind, sizes))], "le", 0)
        layout.costs.append((1, speller.table(kind, prices)))


def fragile(layout):
    speller = layout.speller
    for item in layout.items:
        most = layout.rng.randint(layout.weights[item], layout.capacity + 1)
        if layout.places and layout.spelling != "optional" and layout.style != "big M":
            speller.require([(1, speller.element(layout.index(item), layout.loads))], "le", most)
            continue
        for place, load in enumerate(layout.loads):
            speller.implies(layout.present(item, place), [(1, load)], most, layout.style)


def unforeseen(layout):
    """The same odd rule for each bin."""
    speller, way, number = layout.speller, layout.rng.randrange(6), layout.rng.randint(2, 4)
    first, second = layout.pair()
    signed = [layout.rng.randint(-3, 3) for _ in layout.items]
    for place, load in enumerate(layout.loads):
        if way == 0:
            speller.require([(1, speller.divided("int_mod", load, number))], "ne", 1)
        elif way == 1:
            product = speller.times(load, layout.counts[place])
            speller.require([(1, product)], "le", 2 * layout.capacity)
        elif way == 2:
            speller.require([(1, layout.counts[place])], "ne", number - 1)
        elif way == 3:
            balance = speller.total([(signed[i], layout.cell(i, place)) for i in layout.items])
            speller.require([(1, speller.absolute(balance))], "le", number)
        elif way == 4:
            both = speller.all_of([layout.present(first, place), layout.present(second, place)])
            speller.implies(both, [(1, load)], layout.capacity - number, layout.style)
        else:
            heights = [
                speller.total([(abs(signed[i]), layout.cell(i, place))]) for i in layout.items
            ]
            speller.require([(1, speller.extreme(max, heights)), (1, load)], "le", layout.capacity)


def choices_of_items(layout):
    """Some items may be made lighter, at a price."""
    speller, chosen = layout.speller, layout.pair()
    sizes = {}
    for item in chosen:
        choice, weight = speller.free([1, 2]), layout.weights[item]
        sizes[item] = speller.table(choice, [weight + layout.scale, weight // 2])
        layout.costs.append((1, speller.table(choice, [0, layout.rng.randint(1, 3)])))
    rest = [weight * (item not in chosen) for item, weight in enumerate(layout.weights)]
    for place in layout.bins:
        products = (speller.times(layout.cell(item, place), sizes[item]) for item in chosen)
        speller.require([*layout.terms(rest, place), *ones(products)], "le", layout.capacity)


def types_of_bins(layout):
    """A bin is given a type, and some items need one."""
    speller = layout.speller
    types = [speller.free([1, 2]) for _ in layout.bins]
    for item, needed in zip(layout.pair(), (1, layout.rng.choice([1, 2, 2])), strict=True):
        if layout.places and not layout.may_leave_out and layout.chance(0.6):
            speller.post(
                "array_var_int_element", layout.index(item), types, speller.constant(needed)
            )
            continue
        for place, own in enumerate(types):
            speller.clause([speller.has_value(own, needed)], [layout.present(item, place)])
    layout.costs += ones(types) * layout.chance(0.5)


def overtime(layout):
    speller, step = layout.speller, layout.capacity // 4 + 1
    for load in layout.loads:
        extra = speller.free(range(3))
        speller.require([(1, load), (-step, extra)], "le", layout.capacity - 2 * step)
        layout.costs.append((layout.rng.choice([1, 1, 2]), extra))


def distinct_colours(layout):
    speller, ranges = layout.speller, ((0, len(layout.items) + 1),)
    shades, sign = [layout.rng.randint(0, 3) for _ in layout.items], layout.rng.choice([1, 1, -1])
    for place in layout.bins:
        members = [
            speller.total([(shade, layout.cell(i, place))]) for i, shade in enumerate(shades)
        ]
        members.append(speller.constant(speller.nearly(0)))
        count = speller.define(lambda values: len(set(values)), "V", [members], ranges)
        speller.model.add_constraint("stow_nvalue", count, members)
        speller.require([(sign, count)], "le", 3 if sign > 0 else -2)


def companions(layout):
    """Each item has a limit on the others in its bin."""
    speller, weights, is_one_load = layout.speller, layout.new_weights(), layout.chance(0.6)
    places, capacity = layout.places, layout.new_capacity(weights)
    truths = {
        frozenset(pair): speller.compare(places[pair[0]], "eq", places[pair[1]])
        for pair in combinations(layout.items, 2)
    }
    for item in layout.items:
        others = [
            each for each in layout.items if each != item and (is_one_load or layout.chance(0.8))
        ]
        terms = [(weights[other], truths[frozenset((item, other))]) for other in others]
        speller.require(terms, "le", capacity - weights[item])


FOR_ANY_SPELLING = (
    another_resource,
    unequal_bins,
    weights_by_bin,
    conflicts,
    hostile_groups,
    together,
    few_items,
    colours,
    set_ups,
    eligibility,
    least_loads,
    kinds,
    fragile,
    unforeseen,
    choices_of_items,
    types_of_bins,
    overtime,
    distinct_colours,
)
FOR_BIN_VARIABLES = (companions,)
