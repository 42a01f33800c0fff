"""Prices for the gauges that a table does not follow, from the linear relaxation of one bin.

With each candidate's hope less its tolls, and the tolls on what is left of the ranges added back,
a table bounds the gain under all the rules together. Any prices would give a valid bound.
"""

from fzn_solver.linear.basis import NONBASIC, UNBOUNDED, resize
from fzn_solver.linear.simplex import OPTIMAL, solve
from fzn_solver.native.functions import compiled
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.patterns.tables import Tables, weight_of

_LARGEST_SUM = 1 << 55
_MOST_WORK = 2_000_000


@compiled
def _list_rows(tables: Tables) -> int:
    """The gauges that their weights alone keep in range."""
    contents, layout, program = tables.contents, tables.contents.layout, tables.program
    first, count = layout.first_gauge[contents.mode], 0
    for gauge in range(layout.first_gauge[contents.mode + 1] - first):
        has_peaks, tables.rows[gauge] = layout.has_peaks[first + gauge], NONBASIC
        low, high = -FAR if has_peaks else contents.low[first + gauge], contents.high[first + gauge]
        if count < program.capacity and (not has_peaks or layout.is_rising[first + gauge]):
            tables.rows[gauge], tables.tolled_gauges[count] = count, gauge
            program.lower[count] = low if low > -FAR else -UNBOUNDED
            program.upper[count] = high if high < FAR else UNBOUNDED
            count += 1
    return count


@compiled
def _write_columns(tables: Tables, unit: float) -> None:
    """Hopes are in that unit. Each row is divided by the size of its entries."""
    layout, program, sizes = tables.contents.layout, tables.program, tables.row_sizes
    for row in range(program.row_count):
        sizes[row] = 1.0
    column = program.capacity
    for candidate in range(tables.count):
        cell = tables.contents.mode * (layout.item_count + 1) + tables.items[candidate]
        end = program.starts[column]
        for at in range(layout.first_weight[cell], layout.first_weight[cell + 1]):
            row = tables.rows[layout.weight_gauges[at]]
            if row != NONBASIC:
                program.rows[end], program.entries[end] = row, layout.weights[at]
                sizes[row], end = max(sizes[row], abs(program.entries[end])), end + 1
        program.costs[column], program.upper[column] = (
            -tables.hopes[candidate] / unit,
            tables.copies[candidate],
        )
        program.values[column], program.places[column] = 0.0, NONBASIC
        column = program.column_count = column + 1
        program.starts[column] = end
    for at in range(program.starts[program.capacity], program.starts[column]):
        program.entries[at] /= sizes[program.rows[at]]
    for row in range(program.row_count):
        program.lower[row] /= sizes[row] if program.lower[row] > -UNBOUNDED else 1.0
        program.upper[row] /= sizes[row] if program.upper[row] < UNBOUNDED else 1.0


@compiled
def _add_toll(tables: Tables, gauge: int, price: float) -> None:
    """A positive price is for the top of the range, and a negative one for its bottom."""
    contents, layout = tables.contents, tables.contents.layout
    own = layout.first_gauge[contents.mode] + gauge
    end = contents.high[own] if price > 0 else contents.low[own]
    if abs(end) >= FAR or layout.is_family[own] or (price < 0 and layout.has_peaks[own]):
        return
    if (
        1
        <= abs(price)
        < _LARGEST_SUM / (abs(end) + layout.reaches[own] + 1.0) / len(tables.toll_ends)
    ):
        at = tables.toll_count
        tables.tolled_gauges[at], tables.toll_prices[at], tables.toll_ends[at] = (
            gauge,
            int(price),
            end,
        )
        tables.toll_count += 1
        for candidate in range(tables.count):
            tables.tolls[candidate] += int(price) * weight_of(tables, candidate, gauge)
        tables.work += 12 * tables.count


@compiled
def set_tolls(tables: Tables, main: int, layered: int) -> None:
    """For all but those two gauges."""
    program, unit = tables.program, 1.0
    tables.toll_count = program.row_count = program.pivots = program.work = 0
    for candidate in range(tables.count):
        tables.tolls[candidate], unit = 0, max(unit, float(abs(tables.hopes[candidate])))
    for row in range(program.capacity):
        program.places[row], program.lower[row], program.upper[row] = NONBASIC, 0.0, 0.0
    count = _list_rows(tables)
    if count <= int(main >= 0) + int(layered >= 0) or tables.count == 0:
        return
    resize(program, count)
    _write_columns(tables, unit)
    is_solved = solve(program, _MOST_WORK) == OPTIMAL
    tables.work += program.work + 30 * tables.count
    for row in range(count * is_solved):
        gauge = tables.tolled_gauges[row]
        if gauge != main and gauge != layered:
            _add_toll(tables, gauge, -program.duals[row] * unit / tables.row_sizes[row])
