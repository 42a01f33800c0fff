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
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.membership import post_domain, ranges_of
from fzn_solver.propagators.views import because_fixed


class Supports(Struct):
    """A table by labels, which number the distinct values of each column in turn."""

    first_label: Ints  # By column.
    values: Ints  # By label.
    first_mask: Ints  # By label: an index into `words` and `masks`.
    words: Ints
    masks: Ints
    unexplained: Ints  # Scratch rows, all clear between explanations.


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
def _explains_rows(supports: Supports, label: int) -> bool:
    """Marks a label's rows as explained, and says whether any of them needed it."""
    needed = 0
    for index in range(supports.first_mask[label], supports.first_mask[label + 1]):
        needed |= supports.unexplained[supports.words[index]] & supports.masks[index]
        supports.unexplained[supports.words[index]] &= ~supports.masks[index]
    return needed != 0


@entry
def explain_table(engine: Engine, table: Table, head: int, value: int, detail: int) -> None:
    """Names, for each row of the removed value, a loss that had killed that row."""
    supports = table.supports
    engine.work += len(supports.masks) + 5 * len(supports.values)
    for index in range(supports.first_mask[detail], supports.first_mask[detail + 1]):
        word = supports.words[index]
        supports.unexplained[word] = supports.masks[index] & table.live_at_root[word]
    for column in range(len(table.variables)):
        x = table.variables[column]
        was_fixed = past_lower(engine, x) == past_upper(engine, x)
        named = 0
        for label in range(supports.first_label[column], supports.first_label[column + 1]):
            lost = supports.values[label]
            if not past_contains(engine, x, lost) and _explains_rows(supports, label):
                because(engine, x + DIFFERENT, lost)
                named += 1
        if was_fixed and named > 1:
            engine.reason_size -= 2 * named
            because_fixed(engine, x)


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
        unexplained=zeros(word_count),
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
    table = Table(
        variables=ints(variables),
        supports=supports,
        live=supports.unexplained - 1,
        live_at_root=supports.unexplained - 1,
        labels=np.arange(len(supports.values), dtype=np.int64),
        ends=supports.first_label[1:].copy(),
        residues=supports.first_mask.copy(),
    )
    builder.add(TABLE, table, on_domain=variables)
