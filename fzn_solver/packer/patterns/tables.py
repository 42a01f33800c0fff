"""Bounds on what the remaining candidates can add to a bin, by dynamic programming.

A table follows one gauge and leaves out all other rules. Its columns are the room left below the
gauge's top, with low bits dropped if that is large, so it can only overestimate.
It does know the families. A set-up is a candidate of its own, the *header*, that comes before its
members and has no copies; its hope is what the set-up gains, and its weight what that takes up.
"""

import numpy as np

from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import highest_bit, quotient
from fzn_solver.native.types import Ints, Struct, zeros
from fzn_solver.packer.contents import Contents, last_at_most
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.patterns.multipliers import Knapsack, find_prices

_MOST_GAUGES = 3
MOST_TABLES = _MOST_GAUGES + 1
_LARGEST_TOLL = 1 << 56
NO_GAUGE = NO_HEADER = -1
_MOST_CELLS = 1 << 24
# What is known of each table.
GAUGE, TOP, SHIFT, WIDTH, START, SATURATES, WINDOW, TOLL, TABLE_WORDS = range(9)


class Tables(Struct):
    contents: Contents
    count: int  # Of the candidates.
    items: Ints  # By candidate.
    hopes: Ints  # No copy adds more than this.
    copies: Ints
    headers: Ints  # By candidate: the header of its family, which may be itself.
    # By candidate: the first that may still come after a copy, or for a header, without one.
    ends: Ints
    has_headers: bool
    scale: int  # Of costs.
    bits: int  # Of the widest table.

    table_count: int
    is_split: bool  # Each candidate is in one table, and their bounds add up.
    may_couple: bool
    is_coupled: bool  # A last table follows the first gauge, and pays tolls for the others.
    knapsack: Knapsack
    records: Ints
    weights: Ints  # By table and candidate.
    owners: Ints  # By candidate: its table, if they are split.
    cells: Ints
    spare_row: Ints
    scores: Ints  # By gauge.
    reaches: Ints
    # The weight, hope, copies and end of each candidate in the first table, which may serve again.
    last_inputs: Ints
    last_count: int
    work: int


def new_tables(contents: Contents) -> Tables:
    count, gauges = contents.layout.item_count, len(contents.totals)
    count += min(len(contents.tops), count) + 1
    knapsack = Knapsack(
        hopes=zeros(count),
        copies=zeros(count),
        weights=zeros(MOST_TABLES * count),
        rooms=np.zeros(_MOST_GAUGES),
        prices=np.zeros(_MOST_GAUGES),
        blend=np.zeros(_MOST_GAUGES),
        strides=np.zeros(_MOST_GAUGES),
        sizes=np.zeros(count),
    )
    return Tables(
        contents=contents,
        knapsack=knapsack,
        items=zeros(count),
        hopes=knapsack.hopes,
        copies=knapsack.copies,
        headers=zeros(count),
        ends=zeros(count),
        bits=11,
        records=zeros(MOST_TABLES * TABLE_WORDS),
        weights=knapsack.weights,
        owners=zeros(count),
        cells=zeros(max(_MOST_CELLS, 4 * MOST_TABLES * (count + 1))),
        spare_row=zeros(_MOST_CELLS // MOST_TABLES),
        scores=zeros(gauges),
        reaches=zeros(gauges),
        last_inputs=zeros(4 * count),
        last_count=-1,
    )


@inline
def _cell(tables: Tables, record: Ints, candidate: int, room: int) -> int:
    if room < 0 and not record[SATURATES]:
        return -FAR
    return tables.cells[record[START] + candidate * record[WIDTH] + (max(room, 0) >> record[SHIFT])]


@inline
def _unpaid_header(tables: Tables, candidate: int) -> int:
    """The header of a member whose set-up the bin has yet to pay for."""
    contents, header = tables.contents, tables.headers[candidate]
    if header == NO_HEADER or header == candidate:
        return NO_HEADER
    cell = contents.mode * contents.layout.item_count + tables.items[candidate]
    return NO_HEADER if contents.tops[contents.layout.families[cell] - 1] else header


@compiled
def _estimate_with_set_ups(tables: Tables, candidate: int, taken: int) -> int:
    totals, count = tables.contents.totals, len(tables.items)
    paid = _unpaid_header(tables, taken) if taken >= 0 else NO_HEADER
    due = _unpaid_header(tables, candidate)
    bound, tolls = 0 if tables.is_split else FAR, 0
    for table in range(tables.table_count):
        record, weights = tables.records[table * TABLE_WORDS :], tables.weights[table * count :]
        room = 0 if record[GAUGE] == NO_GAUGE else record[TOP] - totals[record[GAUGE]]
        room -= (weights[taken] if taken >= 0 else 0) + (weights[paid] if paid >= 0 else 0)
        if due == NO_HEADER or due == paid:
            value = _cell(tables, record, candidate, room)
        else:
            value = _cell(tables, record, candidate, room - weights[due]) + _fee(tables, table, due)
            value = max(value, _cell(tables, record, tables.ends[due], room))
        if tables.is_coupled:
            value += tolls if table + 1 == tables.table_count else 0
            tolls += record[TOLL] * room
        bound = max(bound + value, -FAR) if tables.is_split else min(bound, value)
    return bound + (tables.hopes[paid] if paid >= 0 else 0)


@inline
def _fee(tables: Tables, table: int, header: int) -> int:
    """Where the tables add up, only the first counts it."""
    return 0 if table and tables.is_split else tables.hopes[header]


@inline
def estimate(tables: Tables, candidate: int, taken: int) -> int:
    """For the candidates from this one on, after one more copy of `taken` if that is one."""
    if tables.has_headers:
        return _estimate_with_set_ups(tables, candidate, taken)
    totals, count = tables.contents.totals, len(tables.items)
    bound, tolls = 0 if tables.is_split else FAR, 0
    for table in range(tables.table_count):
        record = tables.records[table * TABLE_WORDS :]
        room = 0 if record[GAUGE] == NO_GAUGE else record[TOP] - totals[record[GAUGE]]
        if taken >= 0:
            room -= tables.weights[table * count + taken]
        if room < 0 and not record[SATURATES]:
            return -FAR
        cell = record[START] + candidate * record[WIDTH] + (max(room, 0) >> record[SHIFT])
        value = tables.cells[cell]
        if tables.is_coupled:
            value += tolls if table + 1 == tables.table_count else 0
            tolls += record[TOLL] * room
        bound = bound + value if tables.is_split else min(bound, value)
    return bound


@inline
def set_up_of(contents: Contents, item: int) -> tuple[int, int]:
    """For a member of a family with a set-up: the peak, counted through all modes, and its top."""
    layout, mode = contents.layout, contents.mode
    peak = layout.families[mode * layout.item_count + item] - 1
    at = layout.first_height[mode * (layout.item_count + 1) + item]
    while layout.height_peaks[at] != peak:
        at += 1
    return layout.first_peak[mode] + peak, layout.heights[at]


@compiled
def _weight(tables: Tables, candidate: int, gauge: int) -> int:
    contents, layout, item = tables.contents, tables.contents.layout, tables.items[candidate]
    if tables.headers[candidate] == candidate:
        peak, top = set_up_of(contents, item)
        for at in range(layout.first_effect[peak], layout.first_effect[peak + 1]):
            if layout.effect_gauges[at] == gauge:
                return layout.effects[at] * top
        return 0
    cell = contents.mode * (layout.item_count + 1) + item
    for at in range(layout.first_weight[cell], layout.first_weight[cell + 1]):
        if layout.weight_gauges[at] == gauge:
            return layout.weights[at]
    return 0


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
        score, header = is_open * abs(tables.hopes[candidate]) + is_open, tables.headers[candidate]
        if header != NO_HEADER:
            peak, top = set_up_of(contents, tables.items[candidate])
            for at in range(layout.first_effect[peak], layout.first_effect[peak + 1]):
                if header == candidate:
                    reaches[layout.effect_gauges[at]] += layout.effects[at] * top
                else:
                    scores[layout.effect_gauges[at]] += score >> 1
        for at in range(layout.first_weight[cell], layout.first_weight[cell + 1]):
            reaches[layout.weight_gauges[at]] += layout.weights[at] * tables.copies[candidate]
            scores[layout.weight_gauges[at]] += score * (header != candidate)
    for earlier in range(table):
        scores[tables.records[earlier * TABLE_WORDS + GAUGE]] = 0
    best, best_score = NO_GAUGE, 0.0
    for gauge in range(gauge_count):
        if (
            layout.is_rising[first + gauge]
            and scores[gauge]
            and not layout.is_family[first + gauge]
        ):
            score = max(1 - contents.high[first + gauge] / reaches[gauge], 0.0)
            if not layout.has_peaks[first + gauge]:
                score += contents.low[first + gauge] > 0 or gauge < layout.curve_counts[mode]
            if score * scores[gauge] > best_score:
                best, best_score = gauge, score * scores[gauge]
    return best


@compiled
def _read_weights(tables: Tables, table: int, gauge: int) -> int:
    """Returns how many candidates no table limits."""
    weights, loose = tables.weights[table * len(tables.items) :], 0
    for candidate in range(tables.count):
        weights[candidate], header = _weight(tables, candidate, gauge), tables.headers[candidate]
        is_limited = weights[candidate] or (header != NO_HEADER and weights[header])
        if is_limited and tables.owners[candidate] == NO_GAUGE:
            tables.owners[candidate] = table
        loose += tables.owners[candidate] == NO_GAUGE and header != candidate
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
def _add_choice(
    record: Ints, row: Ints, without: Ints, source: Ints, weight: int, hope: int
) -> None:
    cut = min(weight >> record[SHIFT], len(row))
    spill = source[0] + hope if record[SATURATES] else -FAR
    for room in range(cut):
        row[room] = max(without[room], spill)
    taking, leaving = row[cut:], without[cut:]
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
        end, hope = tables.ends[candidate], tables.hopes[candidate]
        for other in range(table if tables.is_coupled and table + 1 == tables.table_count else 0):
            toll = tables.records[other * TABLE_WORDS + TOLL]
            hope -= toll * weights[other * len(tables.items) + candidate]
        beyond = cells[end * width : (end + 1) * width]
        if tables.headers[candidate] == candidate:
            _add_choice(record, row, beyond, source, weight, _fee(tables, table, candidate))
        elif left == 0 or (tables.is_split and max(tables.owners[candidate], 0) != table):
            _add_choice(record, row, source, source, 0, 0)
            left = 0
        elif end > candidate + 1:
            _add_choice(record, row, source, beyond, weight, hope)
            left = 0
        # Lots of 1, 2, 4 and so on make up any number of copies. The last lands in `row`.
        lot, lots = 1, highest_bit(left) + 1
        tables.work += (max(lots, 1) * (width + 40)) >> 1
        while left:
            target = row if lots & 1 else tables.spare_row[:width]
            lot = min(lot, left)
            _add_choice(record, target, source, source, lot * weight, lot * hope)
            source, left, lot, lots = target, left - lot, 2 * lot, lots - 1


@compiled
def _has_same_inputs(tables: Tables) -> bool:
    """Compares the candidates with the last ones, and remembers them."""
    inputs, is_same = tables.last_inputs, tables.last_count == tables.count
    for candidate in range(tables.count):
        end, copies = tables.ends[candidate], tables.copies[candidate]
        given = (tables.weights[candidate], tables.hopes[candidate], copies, end)
        for place in range(4):
            is_same &= inputs[4 * candidate + place] == given[place]
            inputs[4 * candidate + place] = given[place]
    tables.last_count = tables.count
    return is_same


@compiled
def _couple(tables: Tables, start: int) -> None:
    """Adds a table that knows all the gauges, if their linear relaxation needs more than one."""
    knapsack, records, count = tables.knapsack, tables.records, tables.table_count
    knapsack.count, knapsack.gauge_count, limiting = tables.count, count, 0
    for table in range(count):
        record = records[table * TABLE_WORDS :]
        knapsack.rooms[table] = 0 if record[SATURATES] else record[TOP]
        limiting += knapsack.rooms[table] > 0
    if limiting < 2:
        return
    tables.work += find_prices(knapsack)
    for table in range(count):
        record, price = records[table * TABLE_WORDS :], knapsack.prices[table]
        reach = max(tables.reaches[record[GAUGE]], record[TOP]) * 2.0
        record[TOLL] = int(price) if table and price * reach < _LARGEST_TOLL else 0
        tables.is_coupled |= record[TOLL] > 0
    for word in range(TABLE_WORDS):
        records[count * TABLE_WORDS + word] = records[word]
    records[count * TABLE_WORDS + START] = start
    for candidate in range(tables.count):
        tables.weights[count * len(tables.items) + candidate] = tables.weights[candidate]
    tables.table_count += tables.is_coupled


@compiled
def fill_tables(tables: Tables, widest: Ints, may_split: bool) -> None:
    """`widest` is by gauge: modes whose tables are as wide can often share the first."""
    records, layout, mode = tables.records, tables.contents.layout, tables.contents.mode
    old = (records[SHIFT], records[WIDTH], records[SATURATES], records[WINDOW])
    for candidate in range(tables.count):
        tables.owners[candidate] = NO_GAUGE
    tables.is_split = tables.is_coupled = False
    tables.table_count = start = 0
    gauge_count = layout.first_gauge[mode + 1] - layout.first_gauge[mode]
    for table in range(max(min(gauge_count, _MOST_GAUGES), 1)):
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
    if tables.may_couple and tables.table_count > 1 and not tables.is_split:
        _couple(tables, start)
    is_same = old == (records[SHIFT], records[WIDTH], records[SATURATES], records[WINDOW])
    is_same &= _has_same_inputs(tables)
    if tables.is_split or records[WINDOW] == -1:
        is_same, tables.last_count = False, -1
    for table in range(int(is_same), tables.table_count):
        _fill_table(tables, table)
