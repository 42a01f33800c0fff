"""Prices the items for one mode, lists those worth trying, and bounds what a pattern can gain."""

from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import quotient
from fzn_solver.native.types import Ints, Struct, zeros
from fzn_solver.packer.contents import Contents, open_bin, pop, push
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
    counts_copies,
)

NO_PATTERN = -(FAR >> 1)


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
    order: Ints  # Of the items.
    credit_end: int  # From this candidate on, no reward that is partly earned can be completed.
    values: Ints  # By candidate: what a copy gains, apart from peaks and tallies.
    free: Ints  # By candidate: the copies that may still be taken.
    uses: Ints
    bounties: Ints  # By candidate: the rewards for any member that those from it on could earn.
    last_members: Ints  # By tally, or -1.
    is_met: Ints  # By peak: some candidate so far counts towards it.
    path: Ints  # By depth: the candidate, and the gain, the credit and the bounty before it.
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
        order=zeros(contents.layout.item_count),
        values=zeros(count),
        free=zeros(count),
        uses=zeros(count),
        is_met=zeros(len(contents.tops)),
        bounties=zeros(count + 1),
        last_members=zeros(len(tallies.counters)) - 1,
        path=zeros(4 * depth),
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
def share_of(tallies: Tallies, tally: int, price: int) -> int:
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
        pricing.base += pricing.tally_prices[tally] * tallies.worths[mode * tallies.count + tally]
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
                reward += share_of(tallies, tally, price)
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


@compiled
def _bounty_of(pricing: Pricing, item: int, candidate: int) -> int:
    """The rewards that the item earns if it is the first of their members. Only one item can earn
    each, so the search keeps count of them, and the tables do not."""
    tallies, total = pricing.tallies, 0
    for at in range(tallies.first_member[item], tallies.first_member[item + 1]):
        tally = tallies.member_tallies[at]
        is_bounty = tallies.is_any[tally] and pricing.tally_prices[tally] > 0
        if is_bounty and counts_copies(tallies, tally, pricing.contents.mode):
            total += pricing.tally_prices[tally]
            pricing.last_members[tally] = candidate
    return total


@compiled
def _add_up_bounties(pricing: Pricing) -> None:
    bounties, count = pricing.bounties, pricing.tables.count
    for candidate in range(count + 1):
        bounties[candidate] = 0
    for tally in range(pricing.tallies.count):
        if pricing.last_members[tally] >= 0:
            bounties[pricing.last_members[tally]] += pricing.tally_prices[tally]
        pricing.last_members[tally] = -1
    for candidate in range(count - 1, -1, -1):
        bounties[candidate] += bounties[candidate + 1]


@inline
def _add_candidate(pricing: Pricing, item: int, copies: int, hope: int, header: int) -> None:
    tables, at = pricing.tables, pricing.tables.count
    tables.items[at], tables.hopes[at], tables.copies[at] = item, hope, copies
    tables.headers[at], pricing.free[at], pricing.uses[at] = header, copies, 0
    tables.count += 1


@inline
def _is_tallied(pricing: Pricing, item: int, sign: int) -> bool:
    """Whether it is in a tally that is not linear, and has a price of that sign."""
    tallies = pricing.tallies
    for tally in tallies.member_tallies[
        tallies.first_member[item] : tallies.first_member[item + 1]
    ]:
        if pricing.tally_prices[tally] * sign > 0 and tallies.divisors[tally] > 1:
            return True
    return False


@compiled
def _sort_items(pricing: Pricing) -> None:
    """Tables cannot see cuts, so their members come first, and the tables are right about the rest.

    Peaks and families need the layout's order.
    """
    layout, mode, count = pricing.contents.layout, pricing.contents.mode, 0
    order = layout.order[mode * layout.item_count : (mode + 1) * layout.item_count]
    is_free = layout.first_peak[mode] == layout.first_peak[mode + 1]
    for item in range(layout.item_count):
        is_free &= layout.families[mode * layout.item_count + item] == 0
    for is_first in (True, False):
        for item in order:
            is_tallied = is_free and (
                _is_tallied(pricing, item, 1) or _is_tallied(pricing, item, -1)
            )
            if is_first == is_tallied:
                pricing.order[count] = item
                count += 1


@compiled
def _fits_alone(contents: Contents, item: int) -> bool:
    """The tables would not see that its height is too great."""
    fits = push(contents, item)
    pop(contents)
    return fits


@compiled
def _list_candidates(pricing: Pricing, is_monotone: bool) -> None:
    contents, layout, tables = pricing.contents, pricing.contents.layout, pricing.tables
    first = contents.mode * layout.item_count
    families, family, header = layout.families[first:], 0, NO_HEADER
    tables.count, tables.has_headers, pricing.credit_end = 0, False, 0
    for peak in range(len(pricing.is_met)):
        pricing.is_met[peak] = False
    _sort_items(pricing)
    has_peaks = layout.first_peak[contents.mode] < layout.first_peak[contents.mode + 1]
    for item in pricing.order:
        copies = contents.copies[first + item]
        if copies <= 0:
            continue
        value, hope = _price_item(pricing, contents.mode, item)
        if (hope <= 0 and is_monotone) or (has_peaks and not _fits_alone(contents, item)):
            continue
        if families[item] != family:
            family, header = families[item], NO_HEADER
            if family > 0:
                header, tables.has_headers = tables.count, True
                fee = contents.peak_prices[family - 1] * set_up_of(contents, item)[1]
                _add_candidate(pricing, item, 0, fee, header)
        hope -= max(tables.hopes[header], 0) if family > 0 else 0
        hope -= _bounty_of(pricing, item, tables.count)
        pricing.values[tables.count] = value
        hope += _sure_fees(pricing, item) * (copies == 1)
        _add_candidate(pricing, item, copies, hope, header)
        pricing.credit_end = tables.count if _is_tallied(pricing, item, 1) else pricing.credit_end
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
    _add_up_bounties(pricing)
    fill_tables(tables, pricing.widest, is_monotone)
    pricing.table_work += tables.work
    pricing.work += tables.work + 20 * contents.layout.item_count
    return max(floor(pricing) + pricing.bounties[0] + estimate(tables, 0, -1), NO_PATTERN)


@inline
def floor(pricing: Pricing) -> int:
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
    return max(floor(pricing) + pricing.bounties[0] + hope + rest, NO_PATTERN)
