"""The variables equal one row of a table. Domain consistent.

The live rows are a bitset, as in Compact-Table (Demeulenaere et al. 2016). The rows of each
value are a sparse list of words, so memory is linear in the table however many values it has.
"""

from typing import NamedTuple

import numpy as np

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import remove
from fzn_solver.engine.domains import contains
from fzn_solver.engine.history import because, past_contains, past_lower, past_upper
from fzn_solver.engine.state import DIFFERENT, MEDIUM, Engine
from fzn_solver.engine.trail import store
from fzn_solver.errors import StowError
from fzn_solver.model.problem import Ranges
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import lowest_bit
from fzn_solver.native.types import Int32s, Ints, Struct, ints, zeros
from fzn_solver.propagators.membership import post_domain, ranges_of
from fzn_solver.propagators.views import because_fixed


class Supports(Struct):
    """A table by labels, which number the distinct values of each column in turn."""

    first_label: Ints  # By column.
    values: Ints  # By label.
    first_mask: Ints  # By label: an index into `words` and `masks`.
    words: Ints
    masks: Ints
    cells: Int32s  # The labels, column by column.
    unexplained: Int32s  # Scratch, with room for every row.
    stamps: Ints  # By label; scratch.
    stamp: int


class Table(Struct):
    variables: Ints
    supports: Supports
    live: Ints  # Restored on backtracking.
    live_at_root: Ints
    labels: Ints  # Each column's labels, with those still in the domain first.
    ends: Ints  # By column: where those end. Restored on backtracking.
    residues: Ints  # By label: the mask that last held a live row.


@compiled
def _kill_rows(engine: Engine, table: Table, label: int) -> None:
    supports = table.supports
    engine.work += 2 * (supports.first_mask[label + 1] - supports.first_mask[label])
    for index in range(supports.first_mask[label], supports.first_mask[label + 1]):
        word = supports.words[index]
        if table.live[word] & supports.masks[index]:
            store(engine, table.live, word, table.live[word] & ~supports.masks[index])
            if engine.level == 0:
                table.live_at_root[word] = table.live[word]


@compiled
def _is_supported(table: Table, label: int) -> bool:
    supports = table.supports
    residue = table.residues[label]
    if table.live[supports.words[residue]] & supports.masks[residue]:
        return True
    for index in range(supports.first_mask[label], supports.first_mask[label + 1]):
        if table.live[supports.words[index]] & supports.masks[index]:
            table.residues[label] = index
            return True
    return False


@compiled
def _drop_lost_labels(engine: Engine, table: Table, column: int) -> bool:
    """Returns whether there were any."""
    labels, x = table.labels, table.variables[column]
    end = table.ends[column]
    for place in range(end - 1, table.supports.first_label[column] - 1, -1):
        label = labels[place]
        engine.work += 5
        if not contains(engine, x, table.supports.values[label]):
            _kill_rows(engine, table, label)
            end -= 1
            labels[place], labels[end] = labels[end], label
    if end == table.ends[column]:
        return False
    store(engine, table.ends, column, end)
    return True


@entry
def filter_table(engine: Engine, table: Table) -> bool:
    supports = table.supports
    has_changed = False
    for column in range(len(table.variables)):
        has_changed |= _drop_lost_labels(engine, table, column)
    if not has_changed:
        return True
    for column in range(len(table.variables)):
        for label in table.labels[supports.first_label[column] : table.ends[column]]:
            if not _is_supported(table, label) and not remove(
                engine, table.variables[column], supports.values[label], label
            ):
                return False
    return True


@compiled
def _because_column(engine: Engine, table: Table, column: int, count: int) -> int:
    """Names the column's losses that killed unexplained rows, and returns how many rows remain."""
    supports, x = table.supports, table.variables[column]
    rows, cells = supports.unexplained, supports.cells[column * len(supports.unexplained) :]
    low, high = past_lower(engine, x), past_upper(engine, x)
    supports.stamp += 2  # One more marks a label that was lost.
    start, remaining = engine.reason_size, 0
    engine.work += 10 + 3 * count
    for row in rows[:count]:
        label = cells[row]
        if supports.stamps[label] < supports.stamp:
            value = supports.values[label]
            is_lost = not (low <= value <= high and past_contains(engine, x, value))
            supports.stamps[label] = supports.stamp + is_lost
            if is_lost:
                because(engine, x + DIFFERENT, value)
        rows[remaining] = row
        remaining += supports.stamps[label] == supports.stamp
    if low == high and engine.reason_size > start + 2:
        engine.reason_size = start
        because_fixed(engine, x)
    return remaining


@entry
def explain_table(engine: Engine, table: Table, head: int, value: int, detail: int) -> None:
    """Names, for each row of the removed value, a loss that had killed that row."""
    supports = table.supports
    count = 0
    for index in range(supports.first_mask[detail], supports.first_mask[detail + 1]):
        word = supports.words[index]
        bits = supports.masks[index] & table.live_at_root[word]
        while bits:
            supports.unexplained[count] = 64 * word + lowest_bit(bits)
            bits ^= 1 << lowest_bit(bits)
            count += 1
    for column in range(len(table.variables)):
        is_own = supports.first_label[column] <= detail < supports.first_label[column + 1]
        if count > 0 and not is_own:
            count = _because_column(engine, table, column, count)


TABLE = Propagator(filter_table, explain_table, priority=MEDIUM)


class _Prepared(NamedTuple):
    supports: Supports
    domains: list[Ranges]
    cells: list[int]  # Kept, so that no other list can take its identity.


def _prepare(cells: list[int], width: int) -> _Prepared:
    columns = [
        np.unique(column, return_inverse=True) for column in ints(cells).reshape(-1, width).T
    ]
    first_label = ints([0] + [len(values) for values, _ in columns]).cumsum()
    rows = np.arange(len(cells) // width)
    word_count = (len(rows) + 63) // 64
    labels = np.stack([indices for _, indices in columns]) + first_label[:-1, None]
    keys, places = np.unique((labels * word_count + rows // 64).ravel(), return_inverse=True)
    masks = zeros(len(keys))
    np.bitwise_or.at(masks, places, np.tile(np.int64(1) << (rows % 64), width))
    supports = Supports(
        first_label=first_label,
        values=np.concatenate([values for values, _ in columns]),
        first_mask=ints(np.searchsorted(keys // word_count, np.arange(first_label[-1] + 1))),
        words=keys % word_count,
        masks=masks,
        cells=labels.astype(np.int32).ravel(),
        unexplained=np.zeros(len(rows), np.int32),
        stamps=zeros(first_label[-1]),
    )
    return _Prepared(supports, [ranges_of(values.tolist()) for values, _ in columns], cells)


def post_table(builder: Builder, variables: list[int], cells: list[int]) -> None:
    if not variables:
        return
    if len(cells) % len(variables):
        raise StowError(f"table needs rows of {len(variables)}, but has {len(cells)} numbers")
    if not cells:
        builder.add_clause()
        return
    key = Table, id(cells), len(variables)
    if key not in builder.shared:
        builder.shared[key] = _prepare(cells, len(variables))
    supports, domains, _ = builder.shared[key]
    for x, ranges in zip(variables, domains, strict=True):
        post_domain(builder, x, ranges)
    live = zeros((len(supports.unexplained) + 63) // 64) - 1
    table = Table(
        variables=ints(variables),
        supports=supports,
        live=live,
        live_at_root=live.copy(),
        labels=np.arange(len(supports.values), dtype=np.int64),
        ends=supports.first_label[1:].copy(),
        residues=supports.first_mask.copy(),
    )
    builder.add(TABLE, table, on_domain=variables)
