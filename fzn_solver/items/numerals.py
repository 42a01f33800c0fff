"""Numbers as spreadsheets write them: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5 and 1.2345E3."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from fzn_solver.errors import StowError

MARK_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    # Groups of two before the last group are the Indian way: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{separator} ']\d{{2,3}})*[{separator} ']\d{{3}}"
    return re.compile(
        rf"(?P<sign>[-+]?)(?=[{mark}]?\d)(?P<whole>\d*|{grouped})"
        rf"(?:[{mark}](?P<part>\d*))?(?P<exponent>[eE][-+]?\d{{1,3}})?"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# Typographic signs and spaces, and the full-width forms of East Asian keyboards.
_PLAIN = {
    **str.maketrans("\u2212\u2019\u00a0\u202f\u2009", "-'   "),
    **{0xFF00 + offset: 0x20 + offset for offset in range(1, 0x5F)},
}
_LONGEST = 100
# As on a tape measure: 3/4, 23 1/2 or 23-1/2.
_INCHES = re.compile(r"(?:(\d{1,9})[ -])?(\d{1,2})/(2|4|8|16|32|64)")


class Cell(NamedTuple):
    text: str
    subject: str  # How an error begins: `items.csv:3: the weight of "bolt"`.


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, Decimal]:
    """The value under each decimal mark that makes the text a number."""
    found = {}
    for mark, pattern in _PATTERNS.items():
        if len(text) <= _LONGEST and (match := pattern.fullmatch(text.translate(_PLAIN))):
            whole = re.sub(r"\D", "", match["whole"])
            part, exponent = match["part"] or "", match["exponent"] or ""
            found[mark] = Decimal(f"{match['sign']}{whole}.{part}{exponent}")
    return found


def shown_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    for text in texts:
        if not text.isdigit() and len(marks := readings(text)) == 1:
            return next(iter(marks))
    return None


def read_number(cell: Cell, mark: str | None, usual_mark: str | None = None) -> Decimal:
    """With no `mark` known, 1.234 or 1,234 is a decimal if it has the `usual_mark`, or refused."""
    if cell.text.isascii() and cell.text.isdigit() and len(cell.text) <= _LONGEST:
        return Decimal(cell.text)
    if not cell.text:
        raise StowError(f"{cell.subject} is missing")
    values = readings(cell.text)
    if not values and (match := _INCHES.fullmatch(cell.text)) and int(match[2]) < int(match[3]):
        return int(match[1] or 0) + Decimal(match[2]) / int(match[3])
    if not values:
        raise StowError(f"{cell.subject} is {cell.text[:_LONGEST]!r}, which is not a number")
    if mark is not None:
        if mark not in values:
            raise StowError(
                f"{cell.subject} is {cell.text}, but the file has a decimal {MARK_NAMES[mark]}: "
                "write all its numbers in one way"
            )
        return values[mark]
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if usual_mark is not None and usual_mark in cell.text:
        return values[usual_mark]
    raise StowError(
        f"{cell.subject} is {cell.text}, which is ambiguous: give --decimal point to read it as "
        f"{show_number(values['.'])}, or --decimal comma for {show_number(values[','])}"
    )


def show_number(value: Decimal) -> str:
    """With a decimal point, and with no exponent or trailing zeros."""
    text = f"{value:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
