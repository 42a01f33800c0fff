"""Keeps the patterns known so far as the columns of the program.

The rows are the items, the classes, the links and then the tallies. After the slacks comes a
column for each row that makes up a shortage at a penalty, and then the patterns.
"""

from fzn_solver.linear.basis import NONBASIC, UNBOUNDED, Program
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import quotient
from fzn_solver.native.types import Ints, Struct
from fzn_solver.packer.contents import (
    Contents,
    charge_without_items,
    empty,
    open_bin,
    plain_cost,
    push,
    surcharge,
)
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.patterns.tallies import Tallies, covers


class Columns(Struct):
    program: Program
    contents: Contents
    tallies: Tallies
    first_link_row: int
    first_tally_row: int
    modes: Ints  # By column.
    first_item: Ints  # By column, into `items`, where equal ones are neighbours.
    items: Ints
    plain_tallies: Ints  # Those without members.
    touched: Ints  # Scratch,
    link_totals: Ints  # and zero between uses.
    open_count: int  # The patterns that are allowed just now.


@inline
def _append(program: Program, end: int, row: int, value: int) -> int:
    program.rows[end], program.entries[end] = row, value
    return end + (value != 0)


@compiled
def _write_entries(columns: Columns, column: int, items: Ints) -> None:
    program, contents, tallies = columns.program, columns.contents, columns.tallies
    layout, mode = contents.layout, contents.mode
    end, touched = program.starts[column], 0
    for place in range(len(items)):
        item = items[place]
        if place == 0 or item != items[place - 1]:
            end = _append(program, end, item, contents.counts[item])
            for at in range(tallies.first_member[item], tallies.first_member[item + 1]):
                tally = tallies.member_tallies[at]
                columns.touched[touched] = tally
                touched += tallies.counters[tally] == 0
                tallies.counters[tally] += min(contents.counts[item], tallies.member_caps[at])
    end = _append(program, end, layout.item_count + layout.classes[mode], 1)
    for item in items:
        cell = mode * (layout.item_count + 1) + item
        for at in range(layout.first_share[cell], layout.first_share[cell + 1]):
            columns.link_totals[layout.share_links[at]] += layout.shares[at]
    for link in range(layout.charge_count - 1):
        total = columns.link_totals[link] + charge_without_items(contents, link + 1)
        end, columns.link_totals[link] = (
            _append(program, end, columns.first_link_row + link, total),
            0,
        )
    for tally in columns.touched[:touched]:
        value = quotient(tallies.counters[tally], tallies.divisors[tally])
        value = 1 if tallies.is_any[tally] else value
        tallies.counters[tally] = 0
        if covers(tallies, tally, mode):
            end = _append(program, end, columns.first_tally_row + tally, value)
    for tally in columns.plain_tallies:
        worth = tallies.worths[mode * tallies.count + tally]
        end = _append(program, end, columns.first_tally_row + tally, worth)
    program.starts[column + 1] = end
    program.work += 60 + 3 * layout.charge_count + 40 * len(items) + 6 * touched


@compiled
def _write_column(columns: Columns, column: int) -> bool:
    """Gives the program a stored pattern, and says whether that is allowed just now."""
    program, contents, mode = columns.program, columns.contents, columns.modes[column]
    items = columns.items[columns.first_item[column] : columns.first_item[column + 1]]
    open_bin(contents, mode)
    is_allowed = True
    for item in items:
        is_allowed &= push(contents, item)
        is_allowed &= contents.counts[item] <= contents.copies[mode * len(contents.counts) + item]
    extra = surcharge(contents)
    is_allowed &= extra != FAR
    program.costs[column] = plain_cost(contents) + (extra if is_allowed else 0)
    program.lower[column], program.upper[column] = 0.0, UNBOUNDED if is_allowed else 0.0
    _write_entries(columns, column, items)
    empty(contents)
    return is_allowed


@inline
def has_room(columns: Columns, size: int) -> bool:
    program = columns.program
    count = program.column_count
    return (
        count < len(program.costs)
        and columns.first_item[count] + size <= len(columns.items)
        and program.starts[count] + program.row_count < len(program.rows)
    )


@compiled
def draft_column(columns: Columns, mode: int, items: Ints) -> bool:
    """Writes a pattern after the last column. There must be room."""
    column = columns.program.column_count
    start = columns.first_item[column]
    for place in range(len(items)):
        columns.items[start + place] = items[place]
    columns.modes[column], columns.first_item[column + 1] = mode, start + len(items)
    return _write_column(columns, column)


@inline
def keep_draft(columns: Columns) -> None:
    program = columns.program
    program.values[program.column_count], program.places[program.column_count] = 0.0, NONBASIC
    program.column_count += 1
    columns.open_count += 1


@entry
def add_column(columns: Columns, mode: int, items: Ints) -> None:
    if has_room(columns, len(items)) and draft_column(columns, mode, items):
        keep_draft(columns)


@entry
def rewrite_columns(columns: Columns, is_kept: Ints) -> bool:
    """Drops some nonbasic patterns, and writes the others for the current rules and tallies.

    False if the entries no longer fit, which leaves the program in need of a fresh start.
    """
    program = columns.program
    old_count = program.column_count
    first = count = program.column_count = 2 * program.capacity
    columns.open_count, start = 0, 0
    for old in range(first, old_count):
        items, place = columns.items[start : columns.first_item[old + 1]], program.places[old]
        start = columns.first_item[old + 1]
        if is_kept[old] or place != NONBASIC:
            if not has_room(columns, len(items)):
                return False
            columns.open_count += draft_column(columns, columns.modes[old], items)
            program.places[count], program.reduced[count] = place, program.reduced[old]
            program.values[count] = program.values[old]
            if place != NONBASIC:
                program.basis[place] = count
            count = program.column_count = count + 1
    return True
