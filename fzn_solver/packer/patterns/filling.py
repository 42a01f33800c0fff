"""Chooses the gauges that the pricing tables follow, and fills the tables."""

from fzn_solver.native.functions import compiled
from fzn_solver.native.intrinsics import highest_bit, quotient
from fzn_solver.native.types import Ints
from fzn_solver.packer.contents import last_at_most
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.patterns.tables import (
    GAUGE,
    LAYERS,
    MOST_GAUGES,
    MOST_TABLES,
    NO_GAUGE,
    NO_HEADER,
    SATURATES,
    SHIFT,
    START,
    TABLE_WORDS,
    TOP,
    WIDTH,
    WINDOW,
    Tables,
    fee,
    is_part,
    set_up_of,
    tolled,
    weight_of,
)
from fzn_solver.packer.patterns.tolls import set_tolls

_MOST_LAYERED_CELLS = 1 << 13  # For each candidate, unless there are few layers.
_FEW_LAYERS = 8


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
        weights[candidate], header = weight_of(tables, candidate, gauge), tables.headers[candidate]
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
    record[WIDTH], record[LAYERS] = (span >> record[SHIFT]) + 1, 1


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
def _add_in_layers(
    record: Ints, row: Ints, without: Ints, source: Ints, weight: int, depth: int, hope: int
) -> None:
    width = record[WIDTH]
    shift = min(depth, record[LAYERS]) * width
    for cell in range(shift):
        row[cell] = without[cell]
    for start in range(shift, record[LAYERS] * width, width):
        own = row[start : start + width]
        _add_choice(record, own, without[start:], source[start - shift :], weight, hope)


@compiled
def _fill_last_rows(tables: Tables, record: Ints, rows: Ints) -> None:
    width = record[WIDTH]
    _fill_last_row(tables, record, rows[:width])
    for layer in range(1, record[LAYERS]):
        window = tables.records[tables.layer_table * TABLE_WORDS + WINDOW]
        for room in range(width):
            rows[layer * width + room] = -FAR if 0 <= window < layer else rows[room]


@compiled
def _fill_table(tables: Tables, table: int) -> None:
    record, count = tables.records[table * TABLE_WORDS :], len(tables.items)
    size, cells = record[WIDTH] * record[LAYERS], tables.cells[record[START] :]
    _fill_last_rows(tables, record, cells[tables.count * size :])
    for candidate in range(tables.count - 1, -1, -1):
        row, source = cells[candidate * size :], cells[(candidate + 1) * size :]
        weight, left = tables.weights[table * count + candidate], tables.copies[candidate]
        depth = tables.weights[tables.layer_table * count + candidate] if record[LAYERS] > 1 else 0
        if weight and not record[SATURATES]:
            left = min(left, quotient(record[WIDTH] << record[SHIFT], weight))
        end, hope = tables.ends[candidate], tolled(tables, table, candidate)
        if tables.headers[candidate] == candidate:
            hope = fee(tables, table, candidate)
            _add_in_layers(record, row, cells[end * size :], source, weight, depth, hope)
        elif left == 0 or (is_part(tables, table) and max(tables.owners[candidate], 0) != table):
            _add_in_layers(record, row, source, source, 0, record[LAYERS], 0)
            left = 0
        elif end > candidate + 1:
            _add_in_layers(record, row, source, cells[end * size :], weight, depth, hope)
            left = 0
        # Lots of 1, 2, 4 and so on make up any number of copies. The last lands in `row`.
        lot, lots = 1, highest_bit(left) + 1
        tables.work += (max(lots, 1) * (size + 40 * record[LAYERS])) >> 1
        while left:
            target, lot = row if lots & 1 else tables.spare_row, min(lot, left)
            _add_in_layers(record, target, source, source, lot * weight, lot * depth, lot * hope)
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
def _choose_layers(tables: Tables, main: int) -> int:
    width = tables.records[main * TABLE_WORDS + WIDTH]
    affordable = quotient(len(tables.cells), MOST_TABLES * (tables.count + 1))
    most = min(max(_MOST_LAYERED_CELLS, 2 * _FEW_LAYERS * width), affordable)
    for table in range(tables.table_count):
        record = tables.records[table * TABLE_WORDS :]
        if table != main and not record[SATURATES] and 0 < record[TOP] < quotient(most, width):
            return table
    return NO_GAUGE


@compiled
def _couple(tables: Tables, start: int) -> None:
    """Adds a table that knows all the gauges."""
    records, count, main = tables.records, tables.table_count, 0
    if (
        count > 1
        and records[WINDOW] != -1
        and records[WIDTH] * _FEW_LAYERS < records[TABLE_WORDS + WIDTH]
    ):
        main = 1
    tables.layer_table = _choose_layers(tables, main)
    is_layered = tables.layer_table != NO_GAUGE
    layered = records[tables.layer_table * TABLE_WORDS + GAUGE] if is_layered else NO_GAUGE
    set_tolls(tables, records[main * TABLE_WORDS + GAUGE], layered)
    tables.is_coupled = is_layered or tables.toll_count > 0
    record, weights, size = records[count * TABLE_WORDS :], tables.weights, len(tables.items)
    for word in range(TABLE_WORDS):
        record[word] = records[main * TABLE_WORDS + word]
    record[START] = start
    if is_layered:
        record[LAYERS] = records[tables.layer_table * TABLE_WORDS + TOP] + 1
    for candidate in range(tables.count):
        weights[count * size + candidate] = weights[main * size + candidate]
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
    for table in range(max(min(gauge_count, MOST_GAUGES), 1)):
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
    if tables.may_couple and gauge_count > 1:
        _couple(tables, start)
    is_same = old == (records[SHIFT], records[WIDTH], records[SATURATES], records[WINDOW])
    is_same &= _has_same_inputs(tables)
    if tables.is_split or records[WINDOW] == -1:
        is_same, tables.last_count = False, -1
    for table in range(int(is_same), tables.table_count):
        _fill_table(tables, table)
