"""BPPLIB text: the number of lines to come, the capacity, then one weight a line.

In its cutting stock files, each weight is followed by a quantity.
"""

import re
from functools import lru_cache

from fzn_solver.errors import StowError
from fzn_solver.items.numerals import Cell, readings
from fzn_solver.items.table import Row, Table, table_of, transposed

_PADDING = " \t,;"
_COUNT = re.compile(r"\d{1,18}")


@lru_cache(maxsize=1)
def _lines(text: str) -> list[tuple[int, str]]:
    """The lines that are neither blank nor comments, from the first that is only a number."""
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        content = line.partition("#")[0].strip().rstrip(_PADDING).strip('"')
        if content and (lines or readings(content)):
            lines.append((number, content))
    return lines


def is_bpplib(text: str, whole: bool) -> bool:
    """Whether the numbers begin with a count and a capacity and, if `whole`, the count is right."""
    lines = _lines(text)
    if len(lines) < 2 or not (_COUNT.fullmatch(lines[0][1]) and readings(lines[1][1])):
        return False
    return not whole or int(lines[0][1]) == len(lines) - 2


def read_bpplib(text: str, source: str) -> tuple[Table, Cell]:
    """The items and the capacity."""
    (count_line, count), (capacity_line, capacity), *rest = _lines(text)
    entries = []
    for line, content in rest:
        weight, *others = content.split()
        if len(others) > 1:
            raise StowError(
                f"{source}:{line}: expected a weight, or a weight and a quantity, not {content!r}"
            )
        entries.append([weight, *others])
    if len(entries) != int(count):
        raise StowError(
            f"{source}:{count_line}: as BPPLIB text, this announces {count} weights, but "
            f"{len(entries)} follow the capacity; if every line is a weight, "
            'put the header "weight" above them'
        )
    table = table_of(
        source,
        Row(0, ["weight", "quantity"]),
        transposed(entries, 2),
        [line for line, _ in rest],
        ".",
    )
    return table, Cell(capacity, f"{source}:{capacity_line}: the capacity")
