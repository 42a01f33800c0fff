"""Bounds on what the remaining candidates can add to a bin, by dynamic programming.

A table follows one gauge and leaves out all other rules. Its columns are the room left below the
gauge's top, with low bits dropped if that is large, so it can only overestimate.
It does know the families. A set-up is a candidate of its own, the *header*, that comes before its
members and has no copies; its hope is what the set-up gains, and its weight what that takes up.
"""

import numpy as np

from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Ints, Struct, zeros
from fzn_solver.packer.contents import Contents
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.patterns.multipliers import Knapsack

MOST_GAUGES = 3
MOST_TABLES = MOST_GAUGES + 1
NO_GAUGE = NO_HEADER = -1
_MOST_CELLS = 1 << 24
# What is known of each table.
GAUGE, TOP, SHIFT, WIDTH, START, SATURATES, WINDOW, TOLL, LAYERS, TABLE_WORDS = range(10)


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
    # If so, a last table follows one gauge again, with a layer for each room of a second if that
    # is small, and pays tolls for the others.
    is_coupled: bool
    layer_table: int  # That of the second gauge, or NO_GAUGE.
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
        rooms=np.zeros(MOST_GAUGES),
        prices=np.zeros(MOST_GAUGES),
        blend=np.zeros(MOST_GAUGES),
        strides=np.zeros(MOST_GAUGES),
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
def _room(tables: Tables, table: int, taken: int, paid: int) -> int:
    """After a copy of one candidate and the set-up of a header, where those are not negative."""
    record, weights = (
        tables.records[table * TABLE_WORDS :],
        tables.weights[table * len(tables.items) :],
    )
    room = 0 if record[GAUGE] == NO_GAUGE else record[TOP] - tables.contents.totals[record[GAUGE]]
    return room - (weights[taken] if taken >= 0 else 0) - (weights[paid] if paid >= 0 else 0)


@inline
def _cell(tables: Tables, record: Ints, candidate: int, layer: int, room: int) -> int:
    if layer < 0 or (room < 0 and not record[SATURATES]):
        return -FAR
    row = record[START] + (candidate * record[LAYERS] + layer) * record[WIDTH]
    return tables.cells[row + (max(room, 0) >> record[SHIFT])]


@inline
def _unpaid_header(tables: Tables, candidate: int) -> int:
    """The header of a member whose set-up the bin has yet to pay for."""
    contents, header = tables.contents, tables.headers[candidate]
    if header == NO_HEADER or header == candidate:
        return NO_HEADER
    cell = contents.mode * contents.layout.item_count + tables.items[candidate]
    return NO_HEADER if contents.tops[contents.layout.families[cell] - 1] else header


@inline
def tolled(tables: Tables, table: int, candidate: int) -> int:
    """The candidate's hope in a table."""
    hope = tables.hopes[candidate]
    for other in range(table if tables.is_coupled and table + 1 == tables.table_count else 0):
        weight = tables.weights[other * len(tables.items) + candidate]
        hope -= tables.records[other * TABLE_WORDS + TOLL] * weight
    return hope


@inline
def fee(tables: Tables, table: int, header: int) -> int:
    """Where the tables add up, only the first counts it."""
    return 0 if table and tables.is_split else tolled(tables, table, header)


@compiled
def _estimate_in_full(tables: Tables, candidate: int, taken: int) -> int:
    paid = _unpaid_header(tables, taken) if taken >= 0 else NO_HEADER
    due, count = _unpaid_header(tables, candidate), len(tables.items)
    bound, tolls, layer_room = 0 if tables.is_split else FAR, 0, 0
    for table in range(tables.table_count):
        record, room = tables.records[table * TABLE_WORDS :], _room(tables, table, taken, paid)
        layer = layer_room if record[LAYERS] > 1 else 0
        if due == NO_HEADER or due == paid:
            value = _cell(tables, record, candidate, layer, room)
        else:
            value = _cell(tables, record, tables.ends[due], layer, room)
            layer -= tables.weights[tables.layer_table * count + due] if record[LAYERS] > 1 else 0
            opened = _cell(
                tables, record, candidate, layer, room - tables.weights[table * count + due]
            )
            value = max(value, opened + fee(tables, table, due))
        if tables.is_coupled:
            value += tolls if table + 1 == tables.table_count else 0
            tolls += record[TOLL] * room
            layer_room = room if table == tables.layer_table else layer_room
        bound = max(bound + value, -FAR) if tables.is_split else min(bound, value)
    return bound + (tables.hopes[paid] if paid >= 0 else 0)


@inline
def estimate(tables: Tables, candidate: int, taken: int) -> int:
    """For the candidates from this one on, after one more copy of `taken` if that is one."""
    if tables.has_headers or tables.is_coupled:
        return _estimate_in_full(tables, candidate, taken)
    bound = 0 if tables.is_split else FAR
    for table in range(tables.table_count):
        room = _room(tables, table, taken, NO_HEADER)
        value = _cell(tables, tables.records[table * TABLE_WORDS :], candidate, 0, room)
        bound = max(bound + value, -FAR) if tables.is_split else min(bound, value)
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
