"""Finds the patterns of a mode that gain most at given prices, in exact integers.

A depth-first search under all the mode's rules is pruned by the tables.
"""

from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import quotient
from fzn_solver.native.types import Ints, Struct, zeros
from fzn_solver.packer.contents import Contents, may_fit, open_bin, pop, push, surcharge
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.patterns.filling import fill_tables
from fzn_solver.packer.patterns.tables import (
    NO_HEADER,
    Tables,
    estimate,
    new_tables,
    set_up_of,
)
from fzn_solver.packer.patterns.tallies import (
    EVERY_COPY,
    NO_PEAK,
    Tallies,
    count_copy,
    counts_copies,
    covers,
)

NO_PATTERN = -(FAR >> 1)
_PUSH_STEPS = 8
_STEP_WORK = 3
_LEAD_STEPS = 3000  # For each further pattern, once the best is known.
_MOST_USES = 2  # Patterns that differ from each other make for fewer rounds.


class Pricing(Struct):
    contents: Contents
    tables: Tables
    tallies: Tallies
    widest: Ints
    # All prices are multiples of 1 / `tables.scale` of a cost.
    item_prices: Ints
    charge_prices: Ints  # The first is minus the scale.
    tally_prices: Ints

    leeway: int  # A search may pass over patterns that beat its best by no more than this.
    base: int  # What the empty pattern gains, apart from its surcharge.
    least_surcharge: int
    values: Ints  # By candidate: what a copy gains, apart from peaks and tallies.
    free: Ints  # By candidate: the copies that may still be taken.
    uses: Ints
    is_met: Ints  # By peak: some candidate so far counts towards it.
    path: Ints  # By depth: the candidate, and the gain and the credit before it.
    steps_left: int
    best: Ints  # The candidates of the best pattern of a search.
    best_size: int
    found: Ints  # Each pattern's size and then its items.
    found_size: int
    work: int
    search_work: int  # Since the start,
    table_work: int  # as is this.


def new_pricing(contents: Contents, tallies: Tallies) -> Pricing:
    tables, depth = new_tables(contents), len(contents.stack)
    count = len(tables.items)
    return Pricing(
        contents=contents,
        tables=tables,
        tallies=tallies,
        item_prices=zeros(contents.layout.item_count),
        charge_prices=zeros(contents.layout.charge_count),
        tally_prices=zeros(len(tallies.counters)),
        values=zeros(count),
        free=zeros(count),
        uses=zeros(count),
        is_met=zeros(len(contents.tops)),
        path=zeros(3 * depth),
        best=zeros(depth),
        found=zeros(8 * depth + 64),
    )


@compiled
def _is_monotone(contents: Contents) -> bool:
    """Whether taking an item out keeps a pattern allowed, at no more surcharge."""
    layout, mode = contents.layout, contents.mode
    for gauge in range(layout.first_gauge[mode], layout.first_gauge[mode + 1]):
        if not layout.is_rising[gauge] or contents.low[gauge] > 0:
            return False
        for step in range(layout.first_step[gauge] + 1, layout.first_step[gauge + 1]):
            if layout.step_costs[step] < layout.step_costs[step - 1]:
                return False
    return not layout.has_rulings[mode]


@inline
def _share(tallies: Tallies, tally: int, price: int) -> int:
    """A reward for a tally, spread over the copies that earn it."""
    return quotient(price + tallies.divisors[tally] - 1, tallies.divisors[tally])


@compiled
def _price_mode(pricing: Pricing, mode: int) -> None:
    contents, layout, tallies = pricing.contents, pricing.contents.layout, pricing.tallies
    charges = layout.charge_count
    pricing.base = pricing.least_surcharge = 0
    for number in range(charges):
        pricing.base += (
            pricing.charge_prices[number] * layout.fixed_charges[mode * charges + number]
        )
    for tally in range(tallies.count):
        if tallies.divisors[tally] == 0 and covers(tallies, tally, mode):
            pricing.base += pricing.tally_prices[tally]
    for gauge in range(layout.curve_counts[mode]):
        pricing.least_surcharge += layout.cheapest_steps[layout.first_gauge[mode] + gauge]
    for peak in range(layout.first_peak[mode], layout.first_peak[mode + 1]):
        total = 0
        for number in range(charges):
            total += pricing.charge_prices[number] * layout.peak_charges[peak * charges + number]
        contents.peak_prices[peak - layout.first_peak[mode]] = total
    for tally in range(tallies.count):
        peak = tallies.peaks[mode * tallies.count + tally]
        if peak != NO_PEAK:
            contents.peak_prices[peak] += pricing.tally_prices[tally]


@compiled
def _price_item(pricing: Pricing, mode: int, item: int) -> tuple[int, int]:
    """What a copy surely gains, and the most that it may."""
    contents, layout, tallies = pricing.contents, pricing.contents.layout, pricing.tallies
    cell, reward = mode * (layout.item_count + 1) + item, 0
    value = pricing.item_prices[item] + pricing.charge_prices[0] * layout.item_costs[cell - mode]
    for at in range(layout.first_share[cell], layout.first_share[cell + 1]):
        value += pricing.charge_prices[1 + layout.share_links[at]] * layout.shares[at]
    for at in range(tallies.first_member[item], tallies.first_member[item + 1]):
        tally = tallies.member_tallies[at]
        price = pricing.tally_prices[tally]
        if price != 0 and counts_copies(tallies, tally, mode):
            if tallies.divisors[tally] == 1 and tallies.member_caps[at] == EVERY_COPY:
                value += price
            elif price > 0:
                reward += _share(tallies, tally, price)
    for at in range(layout.first_height[cell], layout.first_height[cell + 1]):
        reward += max(contents.peak_prices[layout.height_peaks[at]], 0) * layout.heights[at]
    return value, value + reward


@compiled
def _sure_fees(pricing: Pricing, item: int) -> int:
    """The first candidate of a peak cannot find it paid for. Set-ups are left to their headers."""
    contents, layout, fees = pricing.contents, pricing.contents.layout, 0
    cell = contents.mode * (layout.item_count + 1) + item
    for at in range(layout.first_height[cell], layout.first_height[cell + 1]):
        peak = layout.height_peaks[at]
        if not pricing.is_met[peak] and layout.families[cell - contents.mode] != peak + 1:
            fees += min(contents.peak_prices[peak], 0) * layout.heights[at]
        pricing.is_met[peak] = True
    return fees


@inline
def _add_candidate(pricing: Pricing, item: int, copies: int, hope: int, header: int) -> None:
    tables, at = pricing.tables, pricing.tables.count
    tables.items[at], tables.hopes[at], tables.copies[at] = item, hope, copies
    tables.headers[at], pricing.free[at], pricing.uses[at] = header, copies, 0
    tables.count += 1


@compiled
def _list_candidates(pricing: Pricing, is_monotone: bool) -> None:
    contents, layout, tables = pricing.contents, pricing.contents.layout, pricing.tables
    first = contents.mode * layout.item_count
    families, family, header = layout.families[first:], 0, NO_HEADER
    tables.count, tables.has_headers = 0, False
    for peak in range(len(pricing.is_met)):
        pricing.is_met[peak] = False
    for item in layout.order[first : first + layout.item_count]:
        copies = contents.copies[first + item]
        if copies <= 0:
            continue
        value, hope = _price_item(pricing, contents.mode, item)
        if hope <= 0 and is_monotone:
            continue
        if families[item] != family:
            family, header = families[item], NO_HEADER
            if family > 0:
                header, tables.has_headers = tables.count, True
                fee = contents.peak_prices[family - 1] * set_up_of(contents, item)[1]
                _add_candidate(pricing, item, 0, fee, header)
        hope -= max(tables.hopes[header], 0) if family > 0 else 0
        pricing.values[tables.count] = value
        hope += _sure_fees(pricing, item) * (copies == 1)
        _add_candidate(pricing, item, copies, hope, header)
    tables.headers[tables.count], end = NO_HEADER, tables.count
    for candidate in range(tables.count - 1, -1, -1):
        family = families[tables.items[candidate]]
        if candidate + 1 < tables.count and family != families[tables.items[candidate + 1]]:
            end = candidate + 1
        is_jump = family < 0 or tables.headers[candidate] == candidate
        tables.ends[candidate] = end if is_jump else candidate + 1


@compiled
def prepare(pricing: Pricing, mode: int) -> int:
    """Lists the candidates and fills the tables. Returns a gain that no pattern exceeds."""
    contents, tables = pricing.contents, pricing.tables
    open_bin(contents, mode)
    _price_mode(pricing, mode)
    is_monotone, tables.work = _is_monotone(contents), 0
    _list_candidates(pricing, is_monotone)
    fill_tables(tables, pricing.widest, is_monotone)
    pricing.table_work += tables.work
    pricing.work += tables.work + 20 * contents.layout.item_count
    return max(_floor(pricing) + estimate(tables, 0, -1), NO_PATTERN)


@inline
def _floor(pricing: Pricing) -> int:
    return pricing.base - pricing.tables.scale * pricing.least_surcharge


@compiled
def _shift_set_up(contents: Contents, item: int, sign: int) -> None:
    layout = contents.layout
    if layout.families[contents.mode * layout.item_count + item] > 0:
        peak, top = set_up_of(contents, item)
        for at in range(layout.first_effect[peak], layout.first_effect[peak + 1]):
            contents.totals[layout.effect_gauges[at]] += sign * top * layout.effects[at]


@compiled
def ceiling_with(pricing: Pricing, item: int) -> int:
    """After `prepare`, for the patterns that hold the item."""
    hope = _price_item(pricing, pricing.contents.mode, item)[1]
    is_allowed = push(pricing.contents, item)
    _shift_set_up(pricing.contents, item, -1)  # Or the tables would count it again.
    rest = estimate(pricing.tables, 0, -1) if is_allowed else -FAR
    _shift_set_up(pricing.contents, item, 1)
    pop(pricing.contents)
    return max(_floor(pricing) + hope + rest, NO_PATTERN)


@inline
def _count_tallies(pricing: Pricing, item: int, change: int) -> tuple[int, int]:
    """For the item's latest copy: its gain, and the rewards that it earns but is not yet paid."""
    tallies, contents = pricing.tallies, pricing.contents
    gain = credit = 0
    for at in range(tallies.first_member[item], tallies.first_member[item + 1]):
        tally, cap = tallies.member_tallies[at], tallies.member_caps[at]
        price = pricing.tally_prices[tally]
        is_counted = price != 0 and contents.counts[item] <= cap
        is_linear = tallies.divisors[tally] <= 1 and cap == EVERY_COPY
        if is_counted and not is_linear and counts_copies(tallies, tally, contents.mode):
            paid = price if count_copy(tallies, tally, change) else 0
            gain += paid
            if price > 0 and not tallies.is_any[tally]:
                credit += _share(tallies, tally, price) - paid
    return gain, credit


@compiled
def _search(pricing: Pricing, lead: int, beat: int) -> int:
    """The best gain above `beat`, of the patterns that start with the lead; or any, for -1."""
    contents, tables, path, free = pricing.contents, pricing.tables, pricing.path, pricing.free
    hopes, items, count = tables.hopes, tables.items, tables.count
    steps, slack = pricing.steps_left, _floor(pricing) - pricing.base
    candidate, depth, gain, credit = max(lead, 0), 0, pricing.base, 0
    while depth > 0 or lead < 0 or candidate == lead:
        need = beat + pricing.leeway - gain - credit - slack - contents.peak_price
        steps -= 1
        if candidate == count or steps <= 0 or estimate(tables, candidate, -1) <= need:
            if depth == 0:
                break
            depth -= 1
            candidate, gain, credit = path[3 * depth], path[3 * depth + 1], path[3 * depth + 2]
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
        path[3 * depth], path[3 * depth + 1], path[3 * depth + 2] = candidate, gain, credit
        depth += 1
        free[candidate] -= 1
        paid, owed = _count_tallies(pricing, item, 1)
        gain, credit = gain + pricing.values[candidate] + paid, credit + owed
        candidate = following
        if gain + contents.peak_price + slack > beat:
            extra = surcharge(contents)
            if extra != FAR and gain + contents.peak_price - tables.scale * extra > beat:
                beat, pricing.best_size = gain + contents.peak_price - tables.scale * extra, depth
                for level in range(depth):
                    pricing.best[level] = path[3 * level]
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
