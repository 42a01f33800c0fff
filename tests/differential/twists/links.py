"""Constraints that join bins, or speak of items with no bin named. Each takes a `Layout`."""

from itertools import pairwise

from tests.differential.twists.speller import ones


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


def equal_items_in_order(layout):
    order = sorted(layout.items, key=layout.weights.__getitem__)
    for earlier, later in pairwise(order):
        if layout.weights[earlier] == layout.weights[later] or layout.speller.slips_here():
            layout.speller.require(
                [(1, layout.places[earlier]), (-1, layout.places[later])], "le", 0
            )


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
        if role == 3:
            return speller.total([(rng.choice([-1, 1]), layout.places[item])], rng.randint(0, 3))
        return [layout.places[item], layout.cell(item, place), layout.loads[place]][role]

    role = rng.randrange(4)
    array = [anything() for _ in layout.bins]
    for item in layout.pair():
        role = rng.randrange(4)
        picks = [layout.index(item), list(map(speller.integer, array)), speller.integer(anything())]
        if layout.chance(0.5):
            speller.post("array_var_int_element", *picks)
        else:
            speller.require([(1, speller.element(*picks[:2])), (-1, picks[2])], "le", 0)


def hosts(layout):
    """Each bin is named after an item, which must be in it if one of the guests is."""
    rng, items = layout.rng, layout.items
    if len(items) >= len(layout.bins) and layout.chance(0.7):
        named = rng.sample(items, len(layout.bins))
    else:
        named = rng.choices(items, k=len(layout.bins))
    indices = [layout.index(item) for item in items]
    for guest in items if layout.chance(0.5) else rng.choices(items, k=3):
        array = [indices[item] for item in named]
        layout.speller.post("array_var_int_element", indices[guest], array, indices[guest])


def neighbouring_bins(layout):
    for pair in pairwise(layout.loads):
        layout.speller.require(ones(pair), "le", layout.capacity * 3 // 2)


def groups_in_few_bins(layout):
    for group in layout.groups():
        present = [layout.holds_any(group, place) for place in layout.bins]
        layout.speller.require(ones(present), "le", layout.rng.randint(1, 2))


def distances(layout):
    speller, rng = layout.speller, layout.rng
    for first, second in (layout.pair() for _ in range(rng.randint(1, 2))):
        gap = speller.total([(1, layout.places[first]), (-1, layout.places[second])])
        is_near = speller.holds(
            [(1, speller.absolute(gap) if layout.chance(0.5) else gap)], "le", 1
        )
        if layout.chance(0.5):
            speller.clause([is_near], [])
        else:
            layout.costs.append((rng.choice([-2, 1]), is_near))


def racks(layout):
    """Items are related by something that they look up by their bins."""
    speller, rng = layout.speller, layout.rng
    by_bin = [rng.randint(1, 3) for _ in layout.bins]
    chosen = rng.sample(layout.items, min(len(layout.items), 3))
    own = [speller.table(layout.index(item), by_bin) for item in chosen]
    if layout.chance(0.3):
        speller.post("stow_all_different", own[: len(set(by_bin))])
    for first, second in list(pairwise(own))[: rng.randint(1, 2)]:
        speller.require([(1, first), (-1, second)], rng.choice(["eq", "ne", "le"]), 0)


FOR_ANY_SPELLING = (budget, ordered_bins, first_items_first, neighbouring_bins, groups_in_few_bins)
FOR_BIN_VARIABLES = (
    precedences,
    equal_items_in_order,
    all_different,
    rules_on_pairs,
    positions,
    odd_lookups,
    hosts,
    distances,
    racks,
)
