"""Objectives of a packing. Each takes a `Layout`, and returns the terms of a cost."""

from itertools import combinations

from tests.differential.twists.speller import ones


def bins_in_use(layout):
    return ones(layout.used)


def prices(layout):
    return [(layout.rng.randint(1, 5), used) for used in layout.used]


def last_in_use(layout):
    speller = layout.speller
    numbers = [speller.total([(place + 1, used)]) for place, used in enumerate(layout.used)]
    return [(1, speller.extreme(max, numbers))]


def bins_covered(layout):
    least = layout.capacity * 2 // 3
    return ones((layout.speller.holds([(-1, load)], "le", -least) for load in layout.loads), -1)


def curve_of_load(layout):
    speller, way, knee = layout.speller, layout.rng.randrange(5), layout.capacity // 2 + 1
    tariff = [layout.rng.randint(0, 9) for _ in range(4)]

    def cost(load):
        if way == 0 and layout.capacity < 10**9:  # The square must fit in 64 bits.
            return speller.times(load, load)
        if way == 1:
            return speller.absolute(speller.total([(1, load)], -knee))
        if way == 2:
            return speller.extreme(max, [speller.total([(1, load)], -knee), speller.constant(0)])
        steps = speller.divided("int_div", speller.total([(1, load)], knee - 1), knee)
        return steps if way == 3 else speller.table(speller.total([(1, steps)], 1), tariff)

    return ones(map(cost, layout.loads), layout.rng.choice([1, 1, 1, -1]))


def waste(layout):
    speller, pairs = layout.speller, list(zip(layout.used, layout.loads, strict=True))
    if layout.chance(0.5):
        return [term for used, load in pairs for term in ((layout.capacity, used), (-1, load))]
    return ones(
        speller.times(used, speller.total([(-1, load)], layout.capacity)) for used, load in pairs
    )


def profit(layout):
    values = [max(layout.rng.randint(-1, 9), 0) for _ in layout.items]
    return [(-values[item], x) for item in layout.items for _, x in layout.taken(item)]


def assignment(layout):
    costs = [[layout.rng.randint(-2, 9) for _ in layout.bins] for _ in layout.items]
    if layout.places and not layout.may_leave_out and layout.chance(0.6):
        return ones(layout.speller.table(layout.index(item), costs[item]) for item in layout.items)
    return [(costs[i][b], layout.cell(i, b)) for i in layout.items for b in layout.bins]


def moves(layout):
    stays = [layout.present(item, layout.rng.choice(layout.bins)) for item in layout.items]
    return ones(map(layout.speller.negation, stays))


def makespan(layout):
    return [(1, layout.speller.extreme(max, layout.loads))]


def least_load(layout):
    return [(-1, layout.speller.extreme(min, layout.loads))]


def spread(layout):
    return makespan(layout) + least_load(layout)


def pairs_in_bins(layout):
    speller, terms = layout.speller, []
    for first, second in (layout.pair() for _ in range(3)):
        value = layout.rng.choice([-3, -1, 2, 4])
        for place in layout.bins:
            cells = [layout.present(first, place), layout.present(second, place)]
            both = speller.times(*cells) if layout.style == "big M" else speller.all_of(cells)
            terms.append((value, both))
    return terms


def in_some_bin(layout):
    """An item counts once if it is packed at all, and a pair if it meets anywhere."""
    speller, terms = layout.speller, []
    for group in [*([item] for item in layout.pair()), layout.pair(), layout.pair()]:
        by_bin = [[layout.present(item, place) for item in group] for place in layout.bins]
        ways = [speller.all_of(each) if len(each) > 1 else each[0] for each in by_bin]
        anywhere = speller.extreme(max, ways) if layout.style == "big M" else speller.any_of(ways)
        terms.append((layout.rng.choice([-5, -3, -1, 2]), anywhere))
    return terms


def highest_bin(layout):
    speller = layout.speller
    if layout.chance(0.6):
        return [(1, speller.extreme(max, layout.places))]
    highest = speller.free(layout.first + place for place in layout.bins)
    for variable in layout.places:
        speller.require([(1, variable), (-1, highest)], "le", 0)
    return [(1, highest)]


def lowest_bin(layout):
    return [(-1, layout.speller.extreme(min, layout.places))]


def distinct_bins(layout):
    speller, ranges = layout.speller, ((0, len(layout.items)),)
    count = speller.define(lambda values: len(set(values)), "V", [layout.places], ranges)
    speller.model.add_constraint("stow_nvalue", count, layout.places)
    return [(1, count)]


def pairs_of_items(layout):
    speller, rng, places = layout.speller, layout.rng, layout.places
    return [
        (
            rng.choice([-3, -1, 2, 4]),
            speller.compare(places[a], rng.choice(["eq", "ne"]), places[b]),
        )
        for a, b in (layout.pair() for _ in range(rng.randint(2, 6)))
    ]


def loads_suffered(layout):
    """Each item pays for the load of its bin."""
    return ones(layout.speller.element(layout.index(item), layout.loads) for item in layout.items)


def bin_numbers(layout):
    return [(layout.rng.randint(-1, 4), variable) for variable in layout.places]


def latest_of_some(layout):
    """The greatest of a few items' bins, each shifted, scaled or counted from the far end."""
    speller, rng = layout.speller, layout.rng
    chosen = rng.sample(layout.places, rng.randint(2, len(layout.places)))
    lines = [(rng.choice([1, 1, 2, -1]), variable, rng.randint(0, 2)) for variable in chosen]
    lines = [(slope, x, start + (slope < 0) * len(layout.bins)) for slope, x, start in lines]
    ends = [slope * end + start for slope, x, start in lines for end in speller.ends(x)]
    limit = speller.free(range(min(ends), max(ends) + 1))
    for slope, variable, start in lines:
        speller.require([(slope, variable), (-1, limit)], "le", -start)
    return [(1, limit)]


def slowest_machine(layout):
    speller, rng = layout.speller, layout.rng
    times = [speller.total([(rng.randint(1, 3), load)], rng.randint(0, 2)) for load in layout.loads]
    return [(1, speller.extreme(max, times))]


def _difference(layout, first, second, is_inlined):
    """Of two loads, which MiniZinc may write as one sum."""
    if not is_inlined:
        return [(1, layout.loads[first]), (-1, layout.loads[second])]
    negated = [(-weight, cell) for weight, cell in layout.terms(layout.weights, second)]
    return layout.terms(layout.weights, first) + negated


def ends_in_order(layout):
    speller, is_inlined, way = layout.speller, layout.chance(0.4), layout.rng.randrange(4)
    if not is_inlined and layout.chance(0.5):
        speller.post("stow_increasing", layout.loads)
    else:
        for place in layout.bins[1:]:
            speller.require(_difference(layout, place - 1, place, is_inlined), "le", 0)
    if way < 2 and len(layout.bins) > 1:
        return _difference(layout, len(layout.bins) - 1, 0, is_inlined)
    return [(1, layout.loads[-1])] if way == 2 else [(-1, layout.loads[0])]


def widest_difference(layout):
    speller, is_inlined = layout.speller, layout.chance(0.5)
    starts = [layout.rng.randrange(3) * layout.chance(0.3) for _ in layout.bins]
    sizes = [
        speller.absolute(
            speller.total(_difference(layout, a, b, is_inlined), starts[a] - starts[b])
        )
        for a, b in combinations(layout.bins, 2)
    ]
    return [(1, speller.extreme(max, sizes))] if sizes else makespan(layout)


def first_bins_covered(layout):
    speller, least = layout.speller, layout.capacity // 2
    covered = speller.free(range(len(layout.bins) + 1))
    for place, load in enumerate(layout.loads):
        if layout.style == "reified":
            is_wanted = speller.holds([(-1, covered)], "le", -place - 1)
        else:
            is_wanted = speller.negation(speller.holds([(1, covered)], "le", place))
        speller.implies(is_wanted, [(-1, load)], -least, layout.style)
    return [(-1, covered)]


def furthest_item(layout):
    speller, rng = layout.speller, layout.rng
    if layout.may_leave_out:
        return latest_of_some(layout)
    rows = ([rng.randint(-2, 6) for _ in layout.bins] for _ in layout.items)
    distances = [speller.table(layout.index(item), row) for item, row in enumerate(rows)]
    if layout.chance(0.3):
        return [(-1, speller.extreme(min, distances))]
    return [(1, speller.extreme(max, distances))]


FOR_ANY_SPELLING = (
    bins_in_use,
    prices,
    last_in_use,
    bins_covered,
    curve_of_load,
    waste,
    profit,
    assignment,
    moves,
    makespan,
    least_load,
    spread,
    pairs_in_bins,
    in_some_bin,
    slowest_machine,
    ends_in_order,
    widest_difference,
    first_bins_covered,
)
FOR_BIN_VARIABLES = (
    highest_bin,
    lowest_bin,
    distinct_bins,
    pairs_of_items,
    loads_suffered,
    bin_numbers,
    latest_of_some,
    furthest_item,
)
