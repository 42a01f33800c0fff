"""From the bytes of a file to its text, in whichever encoding it was saved."""

import codecs
import locale
import re
import sys
import unicodedata
from collections.abc import Callable

from fzn_solver.errors import StowError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ADVICE = "if names look wrong, give --encoding"
_LINE_END = re.compile(r"\r*\n|\r")
# Byte-order marks, zero-width spaces, and the character with which DOS ends a file.
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 leave a zero in every other byte.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) // 16 + 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _decode_as(data: bytes, encoding: str, source: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise StowError(f"--encoding {encoding}: no such text encoding") from None
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, "ignore")
        line = len(_LINE_END.findall(before)) + 1
        raise StowError(
            f"{source}:{line}: this is not {encoding} text: give the file's encoding, "
            "as in --encoding cp1250, or save it as UTF-8"
        ) from None


def _decode_in_doubt(data: bytes, source: str, note: Callable[[str], None]) -> str:
    """A short list of names cannot show its code page, and the packing does not depend on it."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    if sum(not letter.isascii() for letter in text) > 3 * damaged:
        line = len(_LINE_END.findall(text.partition("\ufffd")[0])) + 1
        note(f"{source}:{line}: bytes that are not UTF-8 were replaced; {_ADVICE}")
        return text
    system = locale.getencoding() if sys.platform == "win32" else ""
    encoding = system if system.startswith("cp") and system != "cp65001" else "cp1252"
    note(f"{source} is not UTF-8, so it was read as {encoding}; {_ADVICE}")
    return data.decode(encoding, "replace")


def tidy(text: str) -> str:
    """With every line ended by a line feed, nothing invisible, and accents in one form."""
    text = _INVISIBLE.sub("", text)
    return unicodedata.normalize("NFC", _LINE_END.sub("\n", text) if "\r" in text else text)


def decode(data: bytes, encoding: str | None, source: str, note: Callable[[str], None]) -> str:
    encoding = encoding or _evident_encoding(data)
    if encoding is None and b"\0" in data:
        raise StowError(f"{source}: this is not a text file")
    text = _decode_as(data, encoding, source) if encoding else _decode_in_doubt(data, source, note)
    text = tidy(text)
    if "\0" in text:
        line = text.partition("\0")[0].count("\n") + 1
        raise StowError(f"{source}:{line}: a zero byte, so this is not a text file")
    return text
