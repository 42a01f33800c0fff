"""Good first prices by the volume algorithm (Barahona and Anbil 2000), with no program to solve.

Where most bins are unlike the others, column generation from poor prices takes many rounds.
"""

from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.types import Floats, Struct
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.patterns.candidates import NO_PATTERN
from fzn_solver.packer.patterns.columns import draft_column, has_room, keep_draft
from fzn_solver.packer.patterns.generation import Generation, class_part, scale_prices
from fzn_solver.packer.patterns.pricing import price

_BLEND = 0.15
_PATIENCE = 6


class Ascent(Struct):
    generation: Generation
    activities: Floats  # By row, of the best patterns at the last prices.
    direction: Floats
    stride: float
    failures: int  # Since the stride last changed.
    rounds: int


@compiled
def _evaluate(ascent: Ascent, keeps_patterns: bool) -> int:
    """The bound at `prices`, times the scale."""
    generation, activities = ascent.generation, ascent.activities
    columns, pricing, program = generation.columns, generation.pricing, generation.columns.program
    total = scale_prices(generation)
    for row in range(program.row_count):
        activities[row] = 0.0
    for number in range(len(generation.gains)):
        row, has_pattern = len(pricing.item_prices) + number, False
        best = NO_PATTERN if generation.least[row] else 0
        for mode in range(generation.first_modes[number], generation.first_modes[number + 1]):
            gain = price(pricing, mode, best, generation.step_limit, 1)
            if gain > best and pricing.found_size and has_room(columns, pricing.found[0]):
                has_pattern = draft_column(columns, mode, pricing.found[1 : pricing.found_size])
            best = max(best, gain)
            generation.is_cut_short |= pricing.steps_left <= 0
        total -= class_part(generation, number, best)
        if has_pattern:
            count = generation.most[row] if best > 0 else generation.least[row]
            column = program.column_count
            for at in range(program.starts[column], program.starts[column + 1]):
                activities[program.rows[at]] += count * program.entries[at]
            if keeps_patterns:
                keep_draft(columns)
    program.work += pricing.work
    pricing.work = 0
    return total


@compiled
def _shortfall(generation: Generation, row: int, activity: float) -> float:
    """Zero where the price cannot follow it."""
    is_class = len(generation.pricing.item_prices) <= row < generation.columns.first_link_row
    least, most, centre = generation.least[row], generation.most[row], generation.centre[row]
    if least > -FAR and not is_class and (centre > 0 or (centre == 0 and activity < least)):
        return least - activity
    if most < FAR and not is_class and (centre < 0 or (centre == 0 and activity > most)):
        return most - activity
    return 0.0


@entry
def ascend(ascent: Ascent, keeps_patterns: bool) -> None:
    """One round, which moves the centre if it finds a better one."""
    generation, direction = ascent.generation, ascent.direction
    count, norm = generation.columns.program.row_count, 1e-9
    for row in range(count):
        norm += _shortfall(generation, row, direction[row]) ** 2
    gap = min(generation.cutoff - generation.centre_bound, 0.2 * abs(generation.centre_bound) + 20)
    step = ascent.stride * gap / norm if ascent.rounds else 0.0
    for row in range(count):
        shortfall = _shortfall(generation, row, direction[row])
        generation.prices[row] = generation.centre[row] + step * shortfall
    total, scale = _evaluate(ascent, keeps_patterns), generation.pricing.tables.scale
    generation.bound = max(generation.bound, -(-total // scale))
    blend = _BLEND if ascent.rounds else 1.0
    for row in range(count):
        direction[row] += blend * (ascent.activities[row] - direction[row])
    ascent.rounds += 1
    ascent.failures += 1
    if total / scale > generation.centre_bound:
        generation.centre_bound = total / scale
        for row in range(count):
            generation.centre[row] = generation.prices[row]
        ascent.stride, ascent.failures = min(ascent.stride * 1.2, 2.0), 0
    elif ascent.failures == _PATIENCE:
        ascent.stride, ascent.failures = ascent.stride * 0.5, 0
