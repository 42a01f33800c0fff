"""Reads the kinds of bin to choose from: a size, and maybe a name, a cost and a quantity."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal

from fzn_solver.api.request import Column, Subject, Supply
from fzn_solver.errors import StowError
from fzn_solver.items.columns import BINS, Chooser
from fzn_solver.items.numerals import readings
from fzn_solver.items.reader import refuse_totals, without_currency
from fzn_solver.items.sources import Source, find_header
from fzn_solver.items.table import Fields, Table, mapped, text_of

_NO_LIMIT = {"unlimited", "inf", "infinite", "infinity", "∞", "any"}
_RATE = re.compile(
    r"(?:per[ _-]*|/ ?)(?:m|mm|cm|met(?:re|er)|ft|foot|in|inch|kg|lb|l)(?![a-z])", re.I
)


def _table(source: Source, titles: Sequence[str], note: Callable[[str], None]) -> Table:
    if (found := find_header(source, BINS, titles)) is None:
        line = min((each.rows[0].line for each in source.readings if each.rows), default=1)
        raise StowError(
            f"{source.source}:{line}: cannot tell which column holds the sizes: "
            'put a header such as "name,size,cost,quantity" above the bins'
        )
    reading, header = found
    for line, cells in reading.rows:
        if line < header.line and len(cells) == len(header.cells) and any(map(readings, cells)):
            note(f"{source.source}:{line}: not used, as it is above the header: {cells[0]!r}")
    table = source.table(reading.key, header)
    if not len(table.lines):
        raise StowError(f"{source.source}: the file lists no bins")
    return table


def _size_places(
    chooser: Chooser, resources: Sequence[str], defaults: Sequence[Decimal | None]
) -> list[int | None]:
    """The title need not be that of the items if only one resource is left to find."""
    places = [chooser.named(title) if chooser.has(title) else None for title in resources]
    lacking = [at for at, place in enumerate(places) if place is None and defaults[at] is None]
    for at in lacking:
        advice = f"call it {resources[at]!r}"
        places[at] = chooser.measure(advice) if len(lacking) == 1 else chooser.named(resources[at])
    if all(place is None for place in places):
        chooser.named(resources[0])
    return places


def read_stock(
    source: Source,
    resources: Sequence[str],
    defaults: Sequence[Decimal | None],
    group: str | None,
    mark: str | None,
    note: Callable[[str], None],
) -> tuple[list[Supply], Subject]:
    """A resource's default is its size where the file gives none."""
    table = _table(source, [*resources, *filter(None, [group])], note)
    chooser, cells = Chooser(table, BINS), table.header.cells
    groups = table.labels(chooser.named(group)) if group and chooser.has(group) else None
    places = _size_places(chooser, resources, defaults)
    cost = chooser.guessed("cost")
    if cost is not None and _RATE.search(cells[cost]):
        raise StowError(
            f"{table.source}:{table.header.line}: {cells[cost]!r} is a rate: "
            "give the cost of a whole bin"
        )
    # In first place, "Stock" heads the names.
    first = chooser.named(cells[0]) if cells[0].casefold() == "stock" and 0 not in places else None
    quantity = chooser.guessed("quantity")
    fields = Fields(table, table.texts(chooser.guessed("name") if first is None else first), mark)
    chooser.note_unused(note)

    costs = mapped(table.column(cost), without_currency)
    quantities = mapped(
        table.column(quantity), lambda each: "" if text_of(each).casefold() in _NO_LIMIT else each
    )
    for column in (*map(table.column, places), costs, quantities):
        fields.find_mark(column.entries)
    sizes = []
    for title, place, default in zip(resources, places, defaults, strict=True):
        field = title if len(resources) > 1 else "size"
        entries, codes = fields.numbers(table.column(place), field, default is not None)
        sizes.append(Column([default if each is None else each for each in entries], codes))
    refuse_totals(table, fields.names, sizes[0], "a bin")
    costs, quantities = fields.numbers(costs, "cost", True), fields.quantities(quantities, None)
    supplies = [
        Supply(
            tuple(column.at(row) for column in sizes),
            costs.at(row),
            quantities.at(row),
            fields.names.at(row),
            groups and groups.at(row),
        )
        for row in range(len(table.lines))
    ]
    unpriced = [row for row, each in enumerate(supplies) if each.cost is None]
    if 0 < len(unpriced) < len(supplies):
        note(f"{fields.subject(unpriced[0], 'cost')} is blank, so it is taken to be the size")
    return supplies, fields.subject
