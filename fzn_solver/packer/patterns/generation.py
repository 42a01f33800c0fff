"""Column generation (Gilmore and Gomory 1961), with smoothed duals (Wentges 1997).

Any prices of the rows give a Lagrangian bound. The program only suggests them: they are rounded
to integers and the bound is computed exactly, so no tolerance can make it wrong.
"""

from fzn_solver.linear.basis import column_product
from fzn_solver.linear.simplex import OPTIMAL, PAUSED, solve
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.types import Floats, Ints, Struct
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.patterns.candidates import NO_PATTERN, Pricing, ceiling_with, prepare
from fzn_solver.packer.patterns.columns import Columns, draft_column, has_room, keep_draft
from fzn_solver.packer.patterns.pricing import price

# Why generation returns. STALLED: pricing ran out of steps with nothing to show.
SOLVED, PRUNED, UNFINISHED, CROWDED, STALLED, BROKEN = range(6)
_LARGEST_SUM = 1 << 58
_FINEST_SCALE = 1 << 44


class Generation(Struct):
    columns: Columns
    pricing: Pricing
    least: Ints  # By row; -FAR and FAR stand for no bound.
    most: Ints
    reaches: Floats  # By row: a size that neither its bounds nor any bins' entries add up to.
    cost_reach: float
    first_modes: Ints  # By class.
    step_limit: int
    quota: int  # Of new patterns for each mode in a round.
    most_open: int
    smoothing: float
    leeway: float  # What pricing may overestimate a bin's gain by.

    cutoff: int  # A bound this high prunes.
    bound: int
    centre: Floats  # The prices that gave the best bound,
    centre_bound: float  # and that bound before rounding.
    prices: Floats
    scaled: Ints
    gains: Ints  # By class: no pattern gains more, apart from the price of the class's row.
    added: int
    is_cut_short: bool
    is_crowded: bool


@compiled
def scale_prices(generation: Generation) -> int:
    """Rounds the prices as finely as 64 bits allow, and returns their part of the bound."""
    columns, pricing, prices = generation.columns, generation.pricing, generation.prices
    item_count, size = len(pricing.item_prices), generation.cost_reach
    for row in range(columns.program.row_count):
        is_useless = (
            generation.least[row] == -FAR if prices[row] > 0 else generation.most[row] == FAR
        )
        if is_useless or not abs(prices[row]) < _LARGEST_SUM:
            prices[row] = 0.0
        size += abs(prices[row]) * generation.reaches[row]
    factor = float(int(min(_LARGEST_SUM / size, _FINEST_SCALE)))
    pricing.tables.scale = max(int(factor), 1)
    pricing.tables.last_count = -1
    pricing.leeway = int(generation.leeway * factor)
    pricing.charge_prices[0] = -pricing.tables.scale
    total = 0
    for row in range(columns.program.row_count):
        value = generation.scaled[row] = int(prices[row] * factor)
        if row < item_count:
            pricing.item_prices[row] = value
        elif row >= columns.first_tally_row:
            pricing.tally_prices[row - columns.first_tally_row] = value
        elif row >= columns.first_link_row:
            pricing.charge_prices[1 + row - columns.first_link_row] = value
        else:
            continue
        if value:
            total += value * (generation.least[row] if value > 0 else generation.most[row])
    return total


@compiled
def class_part(generation: Generation, number: int, gain: int) -> int:
    """The most that the bins of a class gain together."""
    row = len(generation.pricing.item_prices) + number
    # A class with no pattern at all would overflow the bound.
    lowest = -_LARGEST_SUM // (len(generation.gains) * max(generation.most[row], 1))
    gain = generation.gains[number] = max(gain, lowest)
    return gain * (generation.most[row] if gain > 0 else generation.least[row])


@compiled
def _take_patterns(generation: Generation, mode: int) -> None:
    """Keeps those that would improve the program."""
    columns, pricing, program = generation.columns, generation.pricing, generation.columns.program
    start = 0
    while start < pricing.found_size:
        items = pricing.found[start + 1 : start + 1 + pricing.found[start]]
        start += 1 + len(items)
        if not has_room(columns, len(items)):
            generation.is_crowded = True
        elif draft_column(columns, mode, items):
            column = program.column_count
            worth = column_product(program, column, program.duals)
            if program.costs[column] - worth < -2 * program.tolerance:
                keep_draft(columns)
                generation.added += 1


@compiled
def _price_all(generation: Generation) -> int:
    """Returns the Lagrangian bound at `prices`, times the scale."""
    pricing, program = generation.pricing, generation.columns.program
    total = scale_prices(generation)
    margin = int(4 * program.tolerance * pricing.tables.scale)
    for number in range(len(generation.gains)):
        row = len(pricing.item_prices) + number
        threshold, best = margin - generation.scaled[row], NO_PATTERN
        for mode in range(generation.first_modes[number], generation.first_modes[number + 1]):
            if generation.most[row] > 0:
                gain = price(pricing, mode, threshold, generation.step_limit, generation.quota)
                best = max(best, gain)
                generation.is_cut_short |= pricing.steps_left <= 0
                _take_patterns(generation, mode)
        total -= class_part(generation, number, best)
    program.work += pricing.work
    pricing.work = 0
    return total


@compiled
def _price_between(generation: Generation, smoothing: float) -> None:
    program, centre, prices = generation.columns.program, generation.centre, generation.prices
    for row in range(program.row_count):
        prices[row] = smoothing * centre[row] + (1 - smoothing) * program.duals[row]
    total, scale = _price_all(generation), generation.pricing.tables.scale
    generation.bound = max(generation.bound, -(-total // scale))
    if total / scale > generation.centre_bound:
        generation.centre_bound = total / scale
        for row in range(program.row_count):
            centre[row] = prices[row]


@entry
def price_centre(generation: Generation) -> None:
    """Finds what the centre is worth under new bounds."""
    generation.centre_bound = -float(FAR)
    _price_between(generation, 1.0)


@entry
def generate(generation: Generation, work_limit: int) -> int:
    """It is done once more columns could not raise the rounded bound."""
    columns, program = generation.columns, generation.columns.program
    while generation.bound < generation.cutoff:
        outcome = solve(program, work_limit)
        if outcome != OPTIMAL:
            return UNFINISHED if outcome == PAUSED else BROKEN
        slack = 1000 * program.tolerance
        if program.objective - slack <= generation.bound:
            return SOLVED
        if columns.open_count > generation.most_open:
            return CROWDED
        generation.added, generation.is_crowded = 0, False
        for smoothing in (generation.smoothing, generation.smoothing / 2, 0.0):
            generation.is_cut_short = False
            _price_between(generation, smoothing)
            if generation.added or generation.bound >= generation.cutoff:
                break
        if generation.added == 0 and generation.bound < generation.cutoff:
            return (
                CROWDED if generation.is_crowded else STALLED if generation.is_cut_short else SOLVED
            )
        if program.work > work_limit:
            return UNFINISHED
    return PRUNED


@entry
def bound_placements(generation: Generation, bounds: Ints) -> None:
    """By mode and item, a bound on the packings that put the item in a bin of the mode."""
    pricing, program = generation.pricing, generation.columns.program
    count = len(pricing.item_prices)
    for row in range(program.row_count):
        generation.prices[row] = generation.centre[row]
    total, scale = _price_all(generation), pricing.tables.scale
    for mode in range(len(pricing.contents.layout.classes)):
        number = pricing.contents.layout.classes[mode]
        gain = generation.gains[number]
        # One bin of the class gives up its part of the bound.
        rest = total + (gain if gain > 0 or generation.least[count + number] > 0 else 0)
        is_open = generation.most[count + number] > 0
        if is_open:
            prepare(pricing, mode)
        for item in range(count):
            bounds[mode * count + item] = FAR
            if is_open and pricing.contents.copies[mode * count + item] > 0:
                bounds[mode * count + item] = -((ceiling_with(pricing, item) - rest) // scale)
    program.work += pricing.work + 40 * len(bounds)
    pricing.work = 0
