"""A packing as a table for the terminal, and as CSV."""

import csv
import io
import re
from collections import Counter
from decimal import Decimal

from rich import box
from rich.table import Table
from rich.text import Text

from fzn_solver.api.result import PackResult
from fzn_solver.items.numerals import show_number
from fzn_solver.items.reader import Items

# Control characters, and those that reverse the direction of the text that follows.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|[oe]m?ber)?"
_DIGITS = r"[\d\s.,:/%$€£()-]*"
# What a spreadsheet would take for a formula, a truth value, a number, a date or a time.
_NOT_TEXT = re.compile(
    rf"[=+\-@#'].*|true|false|(?=.*\d){_DIGITS}(({_MONTH}|[ap]m|e\+?(?=\d)){_DIGITS})?",
    re.IGNORECASE,
)
_MOST_TABLE_ROWS = 1000


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def summary(items: Items, result: PackResult) -> str:
    sizes = f"{counted(len(items.weights), 'item')} in {counted(len(result.bins), 'bin')}"
    verdict = (
        "optimal" if result.optimal else f"not proved optimal, lower bound {result.lower_bound:,}"
    )
    return f"{sizes} of {show_number(items.capacity)}: {verdict}"


def _contents(items: Items, members: list[int]) -> str:
    kinds = Counter((items.names[item], items.weights[item]) for item in members)
    return ", ".join(
        (f"{count} x " if count > 1 else "")
        + (f"{printable(name)} ({show_number(weight)})" if name else show_number(weight))
        for (name, weight), count in kinds.items()
    )


def table(items: Items, result: PackResult) -> Table:
    """A row for each bin, or for each run of bins with the same contents."""
    runs: list[tuple[int, str, Decimal]] = []  # (first bin, contents, load)
    for number, members in enumerate(result.bins, 1):
        contents = _contents(items, members)
        if not runs or runs[-1][1] != contents:
            load = sum((items.weights[item] for item in members), Decimal(0))
            runs.append((number, contents, load))
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title in ("Bin", "Load", "Free"):
        shown.add_column(title, justify="right", no_wrap=True)
    shown.add_column("Items", overflow="fold")
    lasts = [first - 1 for first, _, _ in runs[1:]] + [len(result.bins)]
    for (first, contents, load), last in zip(runs[:_MOST_TABLE_ROWS], lasts, strict=False):
        numbers = str(first) if first == last else f"{first}-{last}"
        # As Text, so that Rich finds no markup or emoji codes in a name.
        shown.add_row(
            numbers, show_number(load), show_number(items.capacity - load), Text(contents)
        )
    if len(runs) > _MOST_TABLE_ROWS:
        rest = f"{runs[_MOST_TABLE_ROWS][0]}-{len(result.bins)}"
        shown.add_row(rest, "", "", "not shown: --csv FILE lists every item")
    return shown


def assignment_csv(items: Items, result: PackResult) -> bytes:
    """A row for each item, bin by bin. The byte-order mark tells Excel that this is UTF-8."""
    text = io.StringIO()
    # Quoted and first, a name stays whole in a spreadsheet that splits at semicolons.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    text.write("name,weight,bin\r\n")
    for number, members in enumerate(result.bins, 1):
        for item in members:
            name = printable(items.names[item]) or f"item {item}"
            guard = "'" if _NOT_TEXT.fullmatch(name) else ""
            writer.writerow([guard + name, Decimal(show_number(items.weights[item])), number])
    return text.getvalue().encode("utf-8-sig")
