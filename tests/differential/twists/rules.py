"""Side constraints of a packing. Each takes a `Layout`."""

from itertools import pairwise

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


def budget(layout):
    """A sum over all the bins."""
    speller, rng = layout.speller, layout.rng
    if layout.chance(0.5):
        terms = [(rng.randint(1, 3), used) for used in layout.used]
    else:
        terms = [(rng.randint(0, 4), layout.cell(i, b)) for i in layout.items for b in layout.bins]
    value = speller.total(terms)
    typical = rng.choice(speller.draft.solutions.columns[value] or [0])
    sign = rng.choice([1, 1, -1])
    speller.require([(sign, value)], "le", sign * typical)


def ordered_bins(layout):
    by_bin = layout.used if layout.chance(0.5) else layout.loads
    for earlier, later in pairwise(by_bin):
        layout.speller.require([(1, later), (-1, earlier)], "le", 0)


def first_items_first(layout):
    if layout.places and layout.chance(0.5):
        numbers = [layout.first + place for place in layout.bins]
        layout.speller.post("stow_value_precede_chain", numbers, layout.places)
        return
    for item in layout.items:
        if layout.places:
            layout.speller.require([(1, layout.places[item])], "le", layout.first + item)
        elif later := layout.bins[item + 1 :]:
            layout.speller.require(ones(layout.cell(item, place) for place in later), "le", 0)


def precedences(layout):
    for _ in range(layout.rng.randint(1, 3)):
        earlier, later = (layout.places[item] for item in sorted(layout.pair()))
        gap = layout.rng.choice([0, 0, 0, 1, 1, 2])
        layout.speller.require([(1, earlier), (-1, later)], "le", -gap)


def all_different(layout):
    count = min(len(layout.bins), len(layout.items))
    layout.speller.post("stow_all_different", layout.rng.sample(layout.places, count))


def rules_on_pairs(layout):
    speller, places = layout.speller, layout.places
    same = [speller.compare(places[a], "eq", places[b]) for a, b in (layout.pair(), layout.pair())]
    if layout.chance(0.5):
        speller.clause([], same)
    else:
        speller.clause(same[:1], same[1:])


def positions(layout):
    """Items that share a bin must not overlap. The bins may lie side by side on one axis."""
    speller, stride = layout.speller, layout.rng.choice([0, 3])
    items, starts = layout.rng.sample(layout.items, min(len(layout.items), 3)), {}
    lengths = {item: layout.rng.randint(1, 2) for item in items}
    for item in items:
        offset = speller.free(range(4 - lengths[item]))
        starts[item] = speller.total([(1, offset), (stride, layout.places[item])])
    for first, second in pairwise([*items, items[0]]):
        apart = [
            speller.holds([(1, starts[one]), (-1, starts[other])], "le", -lengths[one])
            for one, other in ((first, second), (second, first))
        ]
        if not stride:
            apart.append(speller.compare(layout.places[first], "ne", layout.places[second]))
        speller.clause(apart, [])
    if layout.chance(0.3):
        layout.costs += ones(starts.values())


def odd_lookups(layout):
    """An item's bin picks among variables that have other roles, and is compared with one."""
    speller, rng = layout.speller, layout.rng

    def anything():
        item, place = rng.choice(layout.items), rng.choice(layout.bins)
        return [layout.places[item], layout.cell(item, place), layout.loads[place]][role]

    role = rng.randrange(3)
    array = [anything() for _ in layout.bins]
    for item in layout.pair():
        role = rng.randrange(3)
        picks = [layout.index(item), list(map(speller.integer, array)), speller.integer(anything())]
        if layout.chance(0.5):
            speller.post("array_var_int_element", *picks)
        else:
            speller.require([(1, speller.element(*picks[:2])), (-1, picks[2])], "le", 0)


FOR_ANY_SPELLING = (
    another_resource,
    unequal_bins,
    weights_by_bin,
    conflicts,
    together,
    few_items,
    colours,
    set_ups,
    eligibility,
    least_loads,
    kinds,
    fragile,
    unforeseen,
    budget,
    ordered_bins,
    first_items_first,
)
FOR_BIN_VARIABLES = (precedences, all_different, rules_on_pairs, positions, odd_lookups)
