"""Finds the patterns of a mode that gain most at given prices, in exact integers.

A depth-first search under all the mode's rules is pruned by the tables.
"""

from fzn_solver.native.functions import compiled, inline
from fzn_solver.packer.contents import may_fit, pop, push, surcharge
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.patterns.candidates import Pricing, floor, prepare, share_of
from fzn_solver.packer.patterns.tables import (
    estimate,
)
from fzn_solver.packer.patterns.tallies import (
    EVERY_COPY,
    count_copy,
    counts_copies,
)

_PUSH_STEPS = 8
_STEP_WORK = 3
_LEAD_STEPS = 3000  # For each further pattern, once the best is known.
_MOST_USES = 2  # Patterns that differ from each other make for fewer rounds.


@inline
def _count_tallies(pricing: Pricing, item: int, change: int) -> tuple[int, int, int]:
    """For the item's latest copy: its gain, the rewards that it earns but is not yet paid, and the
    bounties among its gain."""
    tallies, contents = pricing.tallies, pricing.contents
    gain = credit = bounty = 0
    for at in range(tallies.first_member[item], tallies.first_member[item + 1]):
        tally, cap = tallies.member_tallies[at], tallies.member_caps[at]
        price = pricing.tally_prices[tally]
        is_counted = price != 0 and contents.counts[item] <= cap
        is_linear = tallies.divisors[tally] <= 1 and cap == EVERY_COPY
        if is_counted and not is_linear and counts_copies(tallies, tally, contents.mode):
            paid = price if count_copy(tallies, tally, change) else 0
            gain += paid
            if price > 0 and tallies.is_any[tally]:
                bounty += paid
            elif price > 0:
                credit += share_of(tallies, tally, price) - paid
    return gain, credit, bounty


@compiled
def _search(pricing: Pricing, lead: int, beat: int) -> int:
    """The best gain above `beat`, of the patterns that start with the lead; or any, for -1."""
    contents, tables, path, free = pricing.contents, pricing.tables, pricing.path, pricing.free
    hopes, items, count = tables.hopes, tables.items, tables.count
    steps, slack = pricing.steps_left, floor(pricing) - pricing.base
    candidate, depth, gain, credit, bounty = max(lead, 0), 0, pricing.base, 0, FAR
    while depth > 0 or lead < 0 or candidate == lead:
        bounty = min(bounty, pricing.bounties[candidate])
        need = beat + pricing.leeway - gain - bounty - slack - contents.peak_price
        need -= credit if candidate < pricing.credit_end else 0
        steps -= 1
        if candidate == count or steps <= 0 or estimate(tables, candidate, -1) <= need:
            if depth == 0:
                break
            depth -= 1
            candidate, gain, credit = path[4 * depth], path[4 * depth + 1], path[4 * depth + 2]
            bounty = path[4 * depth + 3]
            _count_tallies(pricing, items[candidate], -1)
            pop(contents)
            free[candidate] += 1
            candidate += 1
            continue
        item, end = items[candidate], tables.ends[candidate]
        following = candidate if free[candidate] > 1 and end == candidate + 1 else end
        if (
            free[candidate] <= 0
            or hopes[candidate] + estimate(tables, following, candidate) <= need
            or not may_fit(contents, item)
        ):
            candidate += 1
            continue
        steps -= _PUSH_STEPS
        if not push(contents, item):
            pop(contents)
            candidate += 1
            continue
        path[4 * depth], path[4 * depth + 1], path[4 * depth + 2] = candidate, gain, credit
        path[4 * depth + 3] = bounty
        depth += 1
        free[candidate] -= 1
        paid, owed, claimed = _count_tallies(pricing, item, 1)
        bounty -= claimed
        gain, credit = gain + pricing.values[candidate] + paid, credit + owed
        candidate = following
        if gain + contents.peak_price + slack > beat:
            extra = surcharge(contents)
            if extra != FAR and gain + contents.peak_price - tables.scale * extra > beat:
                beat, pricing.best_size = gain + contents.peak_price - tables.scale * extra, depth
                for level in range(depth):
                    pricing.best[level] = path[4 * level]
    work = (_STEP_WORK + 4 * tables.table_count) * (pricing.steps_left - steps)
    pricing.work += work
    pricing.search_work += work
    pricing.steps_left = steps
    return beat


@compiled
def _keep_best(pricing: Pricing) -> None:
    """Lists the best pattern. A candidate that the list uses often is then left out."""
    if pricing.found_size + pricing.best_size >= len(pricing.found):
        return
    pricing.found[pricing.found_size] = pricing.best_size
    pricing.found_size += 1
    for candidate in pricing.best[: pricing.best_size]:
        pricing.found[pricing.found_size] = pricing.tables.items[candidate]
        pricing.found_size += 1
        pricing.uses[candidate] += 1
        if pricing.uses[candidate] >= _MOST_USES * pricing.tables.copies[candidate]:
            pricing.free[candidate] = 0


@compiled
def price(pricing: Pricing, mode: int, threshold: int, step_limit: int, quota: int) -> int:
    """Lists varied patterns that gain more than the threshold. Returns a gain that none exceeds.

    `steps_left` is positive afterwards unless the search was cut short.
    """
    ceiling = prepare(pricing, mode)
    pricing.found_size, pricing.steps_left = 0, step_limit
    if ceiling <= threshold:
        return ceiling
    highest, extra = threshold, surcharge(pricing.contents)
    if extra != FAR and pricing.base - pricing.tables.scale * extra > highest:
        highest, pricing.best_size = pricing.base - pricing.tables.scale * extra, 0
    # Aiming at the table's own value first walks straight to it wherever the table is exact.
    leeway, pricing.leeway = pricing.leeway, 0
    if highest < ceiling:
        pricing.steps_left = step_limit >> 3
        if _search(pricing, -1, ceiling - 1) == ceiling:
            highest = ceiling
        pricing.steps_left = step_limit
    pricing.leeway = leeway
    if highest < ceiling:
        highest = _search(pricing, -1, highest)
    steps_left = pricing.steps_left
    if highest > threshold:
        _keep_best(pricing)
        quota -= 1
    for lead in range(pricing.tables.count if highest > threshold or steps_left <= 0 else 0):
        pricing.steps_left = _LEAD_STEPS
        if quota > 0 and _search(pricing, lead, threshold) > threshold:
            _keep_best(pricing)
            quota -= 1
    pricing.steps_left = steps_left
    return min(highest + leeway, ceiling) if steps_left > 0 else ceiling
