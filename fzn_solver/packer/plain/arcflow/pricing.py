"""Finds the most valuable ways to fill one bin, in exact integers.

A depth-first search over the true weights and conflicts is pruned by a dynamic programming table.
The table ignores conflicts and may round weights down, so that its size need not follow the
capacity: it can only overestimate.
"""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.types import Ints, Struct
from fzn_solver.packer.plain.heuristics.slack import first_at_most

# The LP gets too slow beyond this many kinds, and values could overflow beyond this many items.
_MOST_KINDS = 1200
_MOST_ITEMS = 1 << 24
_STEP_WORK = 3
_LEAD_STEPS = 2000  # For each further pattern, once the best is known.
_MOST_USES = 2  # Patterns that differ from each other make for fewer rounds.


class Pricing(Struct):
    capacity: int
    weights: Ints  # By kind, heaviest first.
    limits: Ints  # The most copies that one bin may hold.
    values: Ints
    first_rival: Ints  # By kind, into `rivals`: the other kinds that it may not join.
    rivals: Ints
    shift: int  # The table drops this many low bits of each weight.
    table: Ints  # By kind and room: a bound on the value of that kind and the lighter ones.

    # Scratch for one search.
    free: Ints  # By kind: copies that may still be taken.
    blocks: Ints  # By kind: how many of its rivals are in the bin.
    path: Ints
    steps_left: int

    best: Ints  # The kinds of the best filling found.
    best_size: int
    # The patterns found, an entry for each item.
    owners: Ints
    kinds: Ints
    entry_count: int
    pattern_count: int
    uses: Ints  # By kind: how many of those patterns hold it.
    work: int


def suits_lp(weights: Ints) -> bool:
    return len(weights) <= _MOST_ITEMS and len(set(weights.tolist())) <= _MOST_KINDS


@inline
def table_width(pricing: Pricing) -> int:
    return (pricing.capacity >> pricing.shift) + 1


@inline
def estimate(pricing: Pricing, kind: int, room: int) -> int:
    return pricing.table[kind * table_width(pricing) + (room >> pricing.shift)]


@compiled
def fill_table(pricing: Pricing) -> None:
    width, table = table_width(pricing), pricing.table
    count = len(pricing.weights)
    for cell in range(count * width, (count + 1) * width):
        table[cell] = 0
    for kind in range(count - 1, -1, -1):
        row = table[kind * width : (kind + 1) * width]
        lighter = table[(kind + 1) * width : (kind + 2) * width]
        for room in range(width):
            row[room] = lighter[room]
        for copies in range(1, pricing.limits[kind] + 1):
            value = copies * pricing.values[kind]
            rest = row[(copies * pricing.weights[kind]) >> pricing.shift : width]
            for room in range(len(rest)):
                rest[room] = max(rest[room], lighter[room] + value)
        pricing.work += (pricing.limits[kind] + 1) * width >> 2


@inline
def take(pricing: Pricing, kind: int, copies: int) -> None:
    pricing.free[kind] -= copies
    for place in range(pricing.first_rival[kind], pricing.first_rival[kind + 1]):
        pricing.blocks[pricing.rivals[place]] += copies


@compiled
def search_from(pricing: Pricing, lead: int, beat: int) -> int:
    """The best value above `beat` of a bin whose heaviest kind is `lead`, or else `beat`.

    That holds only if steps are left afterwards; the search stops when they run out.
    """
    weights, values, path = pricing.weights, pricing.values, pricing.path
    room, value, depth = pricing.capacity, 0, 0
    steps = pricing.steps_left
    kind = lead
    while depth > 0 or kind == lead:
        if kind == len(weights) or steps <= 0 or value + estimate(pricing, kind, room) <= beat:
            if depth == 0:
                break
            depth -= 1
            kind = path[depth]
            take(pricing, kind, -1)
            room += weights[kind]
            value -= values[kind]
            kind += 1
        elif pricing.free[kind] == 0 or pricing.blocks[kind] > 0 or values[kind] == 0:
            kind += 1
        else:
            following = kind if pricing.free[kind] > 1 else kind + 1
            if value + values[kind] + estimate(pricing, following, room - weights[kind]) <= beat:
                kind += 1
            else:
                path[depth] = kind
                depth += 1
                take(pricing, kind, 1)
                room -= weights[kind]
                value += values[kind]
                kind = first_at_most(weights, following, room)
                steps -= 8
                if value > beat:
                    beat, pricing.best_size = value, depth
                    for level in range(depth):
                        pricing.best[level] = path[level]
        steps -= 1
    pricing.work += _STEP_WORK * (pricing.steps_left - steps)
    pricing.steps_left = steps
    return beat


@compiled
def keep_best(pricing: Pricing) -> None:
    """Adds the best filling to the patterns. A kind that they use often is then left out."""
    if pricing.entry_count + pricing.best_size > len(pricing.kinds):
        return
    for kind in pricing.best[: pricing.best_size]:
        pricing.owners[pricing.entry_count] = pricing.pattern_count
        pricing.kinds[pricing.entry_count] = kind
        pricing.entry_count += 1
        pricing.uses[kind] += 1
        if pricing.uses[kind] >= _MOST_USES * pricing.limits[kind]:
            pricing.free[kind] = 0
    pricing.pattern_count += 1


@entry
def price(pricing: Pricing, threshold: int, step_limit: int) -> int:
    """Lists varied patterns worth more than the threshold, and returns a value that none exceeds.

    `steps_left` is positive afterwards if that value is the best pattern's or the threshold.
    """
    count = len(pricing.weights)
    pricing.work = pricing.entry_count = pricing.pattern_count = 0
    for kind in range(count):
        pricing.free[kind], pricing.uses[kind] = pricing.limits[kind], 0
    fill_table(pricing)
    ceiling = max(threshold, estimate(pricing, 0, pricing.capacity))
    pricing.steps_left = step_limit
    highest = threshold
    # Aiming at the table's own value first walks straight to it wherever the table is exact.
    for aim in (max(threshold, ceiling - 1), threshold):
        for lead in range(count):
            beat = max(aim, highest)
            found = search_from(pricing, lead, beat)
            highest = found if found > beat else highest
    steps_left = pricing.steps_left
    if highest > threshold:
        keep_best(pricing)
    if highest > threshold or steps_left <= 0:
        for lead in range(count):
            pricing.steps_left = _LEAD_STEPS
            if search_from(pricing, lead, threshold) > threshold:
                keep_best(pricing)
    pricing.steps_left = steps_left
    return highest if steps_left > 0 else ceiling
