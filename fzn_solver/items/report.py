"""A packing for the terminal, as a table or as JSON."""

import json
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from fzn_solver.api.reasons import counted
from fzn_solver.api.request import Request
from fzn_solver.api.result import JobResult
from fzn_solver.items.cut_list import Contents, Cut, CutList, described, entries, figure
from fzn_solver.packer.plain.bulk.batches import bin_count

_MOST_TABLE_ROWS = 1000
# Stands for a space at which no line may break. No name has it, since it is not printable.
_GLUE = "\ufffe"
_NOT_SHOWN = "not shown: --csv FILE lists every item"


def _table(headings: list[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings[:-1]:
        table.add_column(Text(heading), justify="right", no_wrap=True)
    table.add_column(headings[-1], overflow="fold")
    return table


def summary(cuts: CutList) -> str:
    """Of a plain packing."""
    result, bins = cuts.result, bin_count(cuts.plan.batches[0])
    sizes = f"{counted(int(cuts.request.quantities.sum()), 'item')} in {counted(bins, 'bin')}"
    verdict = (
        "optimal" if result.optimal else f"not proved optimal, lower bound {result.lower_bound:,}"
    )
    return f"{sizes} of {cuts.stock(0)}: {verdict}"


def bin_by_bin(cuts: CutList) -> Iterator[RenderableType]:
    """A plain packing: a row for each bin, or for each run of bins with the same contents."""
    runs: list[tuple[int, Contents]] = []  # With the number of the first bin.
    number, count = 1, bin_count(cuts.plan.batches[0])
    for repeats, items, _ in cuts.plan.dealing(0, cuts.names.codes):
        contents = cuts.contents(items)
        if not runs or runs[-1][1] != contents:
            runs.append((number, contents))
        if len(runs) > _MOST_TABLE_ROWS:
            break
        number += repeats
    table = _table(["Bin", "Load", "Free", "Items"])
    lasts = [first - 1 for first, _ in runs[1:]] + [count]
    for (first, contents), last in zip(runs[:_MOST_TABLE_ROWS], lasts, strict=False):
        cut, numbers = Cut(1, 0, contents), str(first) if first == last else f"{first}-{last}"
        load, free = figure(cuts.loads(cut)[0]), figure(cuts.offcuts(cut)[0])
        # As Text, so that Rich finds no markup or emoji codes in a name.
        table.add_row(numbers, load, free, Text(described(contents)))
    if len(runs) > _MOST_TABLE_ROWS:
        table.add_row(f"{runs[-1][0]}-{count}", "", "", _NOT_SHOWN)
    yield table
    yield Text(f"\n{summary(cuts)}", "bold")


def pattern_by_pattern(cuts: CutList) -> Iterator[RenderableType]:
    """A cut list for each group."""
    room, parts, headings = _MOST_TABLE_ROWS, cuts.parts, cuts.headings()
    for place, part in enumerate(parts):
        if room <= 0:
            yield Text(f"{counted(len(parts) - place, 'more group')} {_NOT_SHOWN}\n")
            break
        if cuts.request.groups:
            yield Text(part.title, "bold underline")
        table = _table(headings)
        for cut in part.cuts[:room]:
            cells = [each if isinstance(each, str) else figure(each) for each in cuts.cells(cut)]
            items = ", ".join(each.replace(" ", _GLUE) for each in entries(cut.contents))
            table.add_row(*map(Text, [*cells[:-1], items or cells[-1]]))
        if rest := sum(cut.repeats for cut in part.cuts[room:]):
            table.add_row(str(rest), *[""] * (len(headings) - 2), _NOT_SHOWN)
        room -= max(len(part.cuts), 1)
        yield table
        yield Text("\n".join(["", *cuts.remarks([part])]))
        yield Text(cuts.verdict([part]) + "\n" * (len(parts) > 1), "bold")
    if len(parts) > 1:
        yield Text("All groups", "bold underline")
        yield from map(Text, cuts.remarks(parts))
        yield Text(cuts.verdict(parts), "bold")


def as_text(console: Console, parts: Iterator[RenderableType]) -> str:
    with console.capture() as capture:
        for part in parts:
            console.print(part)
    return "\n".join(line.rstrip() for line in capture.get().replace(_GLUE, " ").splitlines())


def _fields(request: Request, result: JobResult) -> dict[str, Any]:
    names = ["bins", "lower_bound", "optimal"]
    names += ["cost", "bin_types"] * request.is_priced
    names += ["largest_load"] * bool(request.into)
    names += ["value", "upper_bound", "left_out"] * bool(request.values)
    return {name: getattr(result, name) for name in names}


def as_json(request: Request, result: JobResult) -> str:
    fields = _fields(request, result)
    if request.groups:
        groups = result.groups.items()
        fields["groups"] = {label or "": _fields(request, part) for label, part in groups}
    return json.dumps(fields, default=Decimal.__float__, check_circular=False)
