"""Bounds on what the remaining candidates can add to a bin, by dynamic programming.

A table follows one gauge and leaves out all other rules. Its columns are the room left below the
gauge's top, with low bits dropped if that is large, so it can only overestimate.
It does know the families. A set-up is a candidate of its own, the *header*, that comes before its
members and has no copies; its hope is what the set-up gains, and its weight what that takes up.
"""

import numpy as np

from fzn_solver.linear.basis import Program, new_program
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Floats, Ints, Struct, zeros
from fzn_solver.packer.contents import Contents
from fzn_solver.packer.layout import FAR

MOST_GAUGES = 3
MOST_TABLES = MOST_GAUGES + 1
NO_GAUGE = NO_HEADER = -1
_MOST_CELLS = 1 << 24
_MOST_TOLLS = 32
# What is known of each table.
GAUGE, TOP, SHIFT, WIDTH, START, SATURATES, WINDOW, LAYERS, TABLE_WORDS = range(9)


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
    toll_count: int
    tolled_gauges: Ints
    toll_prices: Ints
    toll_ends: Ints  # Of the gauges' ranges.
    tolls: Ints  # By candidate.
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
    program: Program  # It finds the tolls.
    rows: Ints  # By gauge.
    row_sizes: Floats
    work: int


def new_tables(contents: Contents) -> Tables:
    count, gauges = contents.layout.item_count, len(contents.totals)
    count += min(len(contents.tops), count) + 1
    rows = min(gauges, _MOST_TOLLS) + 1
    return Tables(
        contents=contents,
        program=new_program(rows, rows + count, rows * (count + 1)),
        rows=zeros(gauges),
        row_sizes=np.zeros(rows),
        tolled_gauges=zeros(rows),
        toll_prices=zeros(rows),
        toll_ends=zeros(rows),
        tolls=zeros(count),
        items=zeros(count),
        hopes=zeros(count),
        copies=zeros(count),
        headers=zeros(count),
        ends=zeros(count),
        bits=11,
        records=zeros(MOST_TABLES * TABLE_WORDS),
        weights=zeros(MOST_TABLES * count),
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
    record = tables.records[table * TABLE_WORDS :]
    weights = tables.weights[table * len(tables.items) :]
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
def _is_tolled(tables: Tables, table: int) -> bool:
    return tables.is_coupled and table + 1 == tables.table_count


@inline
def is_part(tables: Tables, table: int) -> bool:
    """Whether it is one of the tables that add up."""
    return tables.is_split and not _is_tolled(tables, table)


@inline
def tolled(tables: Tables, table: int, candidate: int) -> int:
    """The candidate's hope in a table."""
    return tables.hopes[candidate] - (tables.tolls[candidate] if _is_tolled(tables, table) else 0)


@inline
def fee(tables: Tables, table: int, header: int) -> int:
    """Where the tables add up, only the first counts it."""
    return 0 if table and is_part(tables, table) else tolled(tables, table, header)


@inline
def _refund(tables: Tables, taken: int, paid: int) -> int:
    """The tolls on what is left of the ranges."""
    total = -(tables.tolls[taken] if taken >= 0 else 0) - (tables.tolls[paid] if paid >= 0 else 0)
    for at in range(tables.toll_count):
        left = tables.toll_ends[at] - tables.contents.totals[tables.tolled_gauges[at]]
        total += tables.toll_prices[at] * left
    return total


@compiled
def _estimate_in_full(tables: Tables, candidate: int, taken: int) -> int:
    paid = _unpaid_header(tables, taken) if taken >= 0 else NO_HEADER
    due, count = _unpaid_header(tables, candidate), len(tables.items)
    bound, layer_room = 0 if tables.is_split else FAR, 0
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
        if _is_tolled(tables, table):
            value += _refund(tables, taken, paid)
        layer_room = room if table == tables.layer_table else layer_room
        bound = max(bound + value, -FAR) if is_part(tables, table) else min(bound, value)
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


@compiled
def weight_of(tables: Tables, candidate: int, gauge: int) -> int:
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
