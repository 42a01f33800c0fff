"""Bounds on what the remaining candidates can add to a bin, by dynamic programming.

A table follows one gauge and leaves out all other rules. Its columns are the room left below the
gauge's top, with low bits dropped if that is large, so it can only overestimate.
"""

from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import highest_bit, quotient
from fzn_solver.native.types import Ints, Struct, zeros
from fzn_solver.packer.contents import Contents, last_at_most
from fzn_solver.packer.layout import FAR

MOST_TABLES = 3
NO_GAUGE = -1
_MOST_CELLS = 1 << 24
# What is known of each table.
GAUGE, TOP, SHIFT, WIDTH, START, SATURATES, WINDOW, TABLE_WORDS = range(8)


class Tables(Struct):
    contents: Contents
    count: int  # Of the candidates.
    items: Ints  # By candidate.
    hopes: Ints  # No copy adds more than this.
    copies: Ints
    scale: int  # Of costs.
    bits: int  # Of the widest table.

    table_count: int
    is_split: bool  # Each candidate is in one table, and their bounds add up.
    records: Ints
    weights: Ints  # By table and candidate.
    owners: Ints  # By candidate: its table, if they are split.
    cells: Ints
    spare_row: Ints
    scores: Ints  # By gauge.
    reaches: Ints
    # The weight, hope and copies of each candidate in the first table, if that may serve again.
    last_inputs: Ints
    last_count: int
    work: int


def new_tables(contents: Contents) -> Tables:
    count, gauges = contents.layout.item_count, len(contents.totals)
    return Tables(
        contents=contents,
        items=zeros(count),
        hopes=zeros(count),
        copies=zeros(count),
        bits=11,
        records=zeros(MOST_TABLES * TABLE_WORDS),
        weights=zeros(MOST_TABLES * count),
        owners=zeros(count),
        cells=zeros(max(_MOST_CELLS, 4 * MOST_TABLES * (count + 1))),
        spare_row=zeros(_MOST_CELLS // MOST_TABLES),
        scores=zeros(gauges),
        reaches=zeros(gauges),
        last_inputs=zeros(3 * count),
        last_count=-1,
    )


@inline
def estimate(tables: Tables, candidate: int, taken: int) -> int:
    """For the candidates from this one on, after one more copy of `taken` if that is one."""
    totals, count = tables.contents.totals, len(tables.items)
    bound = 0 if tables.is_split else FAR
    for table in range(tables.table_count):
        record = tables.records[table * TABLE_WORDS :]
        room = 0 if record[GAUGE] == NO_GAUGE else record[TOP] - totals[record[GAUGE]]
        if taken >= 0:
            room -= tables.weights[table * count + taken]
        if room < 0 and not record[SATURATES]:
            return -FAR
        cell = record[START] + candidate * record[WIDTH] + (max(room, 0) >> record[SHIFT])
        bound = bound + tables.cells[cell] if tables.is_split else min(bound, tables.cells[cell])
    return bound


@compiled
def _best_gauge(tables: Tables, table: int) -> int:
    """The one that most limits the candidates that no table has yet, going by their hopes."""
    contents, layout = tables.contents, tables.contents.layout
    mode, scores, reaches = contents.mode, tables.scores, tables.reaches
    first = layout.first_gauge[mode]
    gauge_count = layout.first_gauge[mode + 1] - first
    for gauge in range(gauge_count):
        scores[gauge] = reaches[gauge] = 0
    for candidate in range(tables.count):
        cell = mode * (layout.item_count + 1) + tables.items[candidate]
        is_open = not tables.is_split or tables.owners[candidate] == NO_GAUGE
        for at in range(layout.first_weight[cell], layout.first_weight[cell + 1]):
            reaches[layout.weight_gauges[at]] += layout.weights[at] * tables.copies[candidate]
            scores[layout.weight_gauges[at]] += is_open * abs(tables.hopes[candidate]) + is_open
    for earlier in range(table):
        scores[tables.records[earlier * TABLE_WORDS + GAUGE]] = 0
    best, best_score = NO_GAUGE, 0.0
    for gauge in range(gauge_count):
        if layout.is_rising[first + gauge] and scores[gauge]:
            score = max(1 - contents.high[first + gauge] / reaches[gauge], 0.0)
            if not layout.has_peaks[first + gauge]:
                score += contents.low[first + gauge] > 0 or gauge < layout.curve_counts[mode]
            if score * scores[gauge] > best_score:
                best, best_score = gauge, score * scores[gauge]
    return best


@compiled
def _read_weights(tables: Tables, table: int, gauge: int) -> int:
    """Returns how many candidates no table limits."""
    layout = tables.contents.layout
    weights, loose = tables.weights[table * layout.item_count :], 0
    for candidate in range(tables.count):
        cell = tables.contents.mode * (layout.item_count + 1) + tables.items[candidate]
        weights[candidate] = 0
        for at in range(layout.first_weight[cell], layout.first_weight[cell + 1]):
            if layout.weight_gauges[at] == gauge:
                weights[candidate] = layout.weights[at]
        if weights[candidate] and tables.owners[candidate] == NO_GAUGE:
            tables.owners[candidate] = table
        loose += tables.owners[candidate] == NO_GAUGE
    return loose


@compiled
def _size_table(tables: Tables, record: Ints, widest: Ints) -> None:
    contents, layout, gauge = tables.contents, tables.contents.layout, record[GAUGE]
    top = span = 0
    record[SATURATES], record[WINDOW] = True, FAR
    if gauge != NO_GAUGE:
        own = layout.first_gauge[contents.mode] + gauge
        low, high, steps = contents.low[own], contents.high[own], layout.first_step[own + 1]
        record[SATURATES] = high >= tables.reaches[gauge] and not layout.has_peaks[own]
        top, span = max(high, 0), max(high, widest[own], 0)
        if record[SATURATES]:
            last_step = layout.step_starts[steps - 1] if steps > layout.first_step[own] else 0
            top = span = max(low, last_step, 0)
        if steps > layout.first_step[own] and not layout.has_peaks[own]:
            record[WINDOW] = -1
        elif low > 0 and not layout.has_peaks[own]:
            record[WINDOW] = top - low
    affordable = quotient(len(tables.cells), MOST_TABLES * (tables.count + 1))
    record[TOP], record[SHIFT] = top, max(highest_bit(span) + 1 - tables.bits, 0)
    while span >> record[SHIFT] >= affordable:
        record[SHIFT] += 1
    record[WIDTH] = (span >> record[SHIFT]) + 1


@compiled
def _fill_last_row(tables: Tables, record: Ints, row: Ints) -> None:
    """What it is worth to stop with each room, beside the cheapest step of any curve."""
    contents, layout, shift = tables.contents, tables.contents.layout, record[SHIFT]
    for room in range(len(row)):
        row[room] = 0 if room << shift <= record[WINDOW] else -FAR
    if record[WINDOW] != -1:
        return
    gauge, top = layout.first_gauge[contents.mode] + record[GAUGE], record[TOP]
    first, end = layout.first_step[gauge], layout.first_step[gauge + 1]
    if first == end:
        return
    least = max(contents.low[gauge], 0)
    for step in range(last_at_most(layout.step_starts, first, end, least), end):
        start = least if step == first else max(layout.step_starts[step], least)
        last = top if step + 1 == end else min(layout.step_starts[step + 1] - 1, top)
        if start <= last and layout.step_costs[step] != FAR:
            worth = tables.scale * (layout.cheapest_steps[gauge] - layout.step_costs[step])
            for room in range((top - last) >> shift, ((top - start) >> shift) + 1):
                row[room] = max(row[room], worth)
    tables.work += 4 * (end - first)


@compiled
def _add_choice(record: Ints, row: Ints, source: Ints, weight: int, hope: int) -> None:
    cut = min(weight >> record[SHIFT], len(row))
    spill = source[0] + hope if record[SATURATES] else -FAR
    for room in range(cut):
        row[room] = max(source[room], spill)
    taking, leaving = row[cut:], source[cut:]
    for room in range(len(taking)):
        taking[room] = max(leaving[room], source[room] + hope)
    # The dropped bits may carry. That matters only where less room can be worth more.
    if record[WINDOW] != FAR and cut << record[SHIFT] != weight and cut < len(row):
        taking = row[cut + 1 :]
        for room in range(len(taking)):
            taking[room] = max(taking[room], source[room] + hope)


@compiled
def _fill_table(tables: Tables, table: int) -> None:
    record, weights = tables.records[table * TABLE_WORDS :], tables.weights
    width, cells = record[WIDTH], tables.cells[record[START] :]
    _fill_last_row(tables, record, cells[tables.count * width : (tables.count + 1) * width])
    for candidate in range(tables.count - 1, -1, -1):
        row = cells[candidate * width : (candidate + 1) * width]
        source = cells[(candidate + 1) * width : (candidate + 2) * width]
        weight, left = weights[table * len(tables.items) + candidate], tables.copies[candidate]
        if weight and not record[SATURATES]:
            left = min(left, quotient(width << record[SHIFT], weight))
        if left == 0 or (tables.is_split and max(tables.owners[candidate], 0) != table):
            _add_choice(record, row, source, 0, 0)
            left = 0
        # Lots of 1, 2, 4 and so on make up any number of copies. The last lands in `row`.
        lot, lots = 1, highest_bit(left) + 1
        tables.work += (max(lots, 1) * (width + 40)) >> 1
        while left:
            target = row if lots & 1 else tables.spare_row[:width]
            lot = min(lot, left)
            _add_choice(record, target, source, lot * weight, lot * tables.hopes[candidate])
            source, left, lot, lots = target, left - lot, 2 * lot, lots - 1


@compiled
def _has_same_inputs(tables: Tables) -> bool:
    """Compares the candidates with the last ones, and remembers them."""
    inputs, is_same = tables.last_inputs, tables.last_count == tables.count
    for candidate in range(tables.count):
        given = (tables.weights[candidate], tables.hopes[candidate], tables.copies[candidate])
        for place in range(3):
            is_same &= inputs[3 * candidate + place] == given[place]
            inputs[3 * candidate + place] = given[place]
    tables.last_count = tables.count
    return is_same


@compiled
def fill_tables(tables: Tables, widest: Ints, may_split: bool) -> None:
    """`widest` is by gauge: modes whose tables are as wide can often share the first."""
    records, layout, mode = tables.records, tables.contents.layout, tables.contents.mode
    old = (records[SHIFT], records[WIDTH], records[SATURATES], records[WINDOW])
    for candidate in range(tables.count):
        tables.owners[candidate] = NO_GAUGE
    tables.is_split, tables.table_count, start = False, 0, 0
    for table in range(max(min(layout.first_gauge[mode + 1] - layout.first_gauge[mode], 3), 1)):
        record = records[table * TABLE_WORDS :]
        gauge = _best_gauge(tables, table)
        if table and gauge == NO_GAUGE:
            break
        record[GAUGE], record[START] = gauge, start
        loose = _read_weights(tables, table, gauge)
        if table == 0:
            tables.is_split = may_split and 8 * loose > tables.count
        _size_table(tables, record, widest)
        start += (tables.count + 1) * record[WIDTH]
        tables.table_count += 1
        tables.work += 30 * tables.count
        if gauge == NO_GAUGE:
            break
    is_same = old == (records[SHIFT], records[WIDTH], records[SATURATES], records[WINDOW])
    is_same &= _has_same_inputs(tables)
    if tables.is_split or records[WINDOW] == -1:
        is_same, tables.last_count = False, -1
    for table in range(int(is_same), tables.table_count):
        _fill_table(tables, table)
