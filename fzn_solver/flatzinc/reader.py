"""Reads FlatZinc into a model, a window of text at a time."""

import io
import os
import re
from collections.abc import Callable
from typing import TextIO

from fzn_solver.errors import StowError
from fzn_solver.flatzinc import limits
from fzn_solver.flatzinc.fast_path import FastPath
from fzn_solver.flatzinc.items import ModelBuilder
from fzn_solver.flatzinc.syntax import ItemError
from fzn_solver.model.problem import Model

WINDOW = 1 << 20
_LONGEST_CULPRIT = 100
_SPACE = re.compile(r"\s*+", re.ASCII)
_LANDMARK = re.compile(r'[;%"]')
_STRING_LANDMARK = re.compile(r'\\.?|["\n]')


def _ignore(_: str) -> None:
    pass


def read_model(path: str | os.PathLike[str], warn: Callable[[str], None] = _ignore) -> Model:
    """Raises `StowError`, with the place and the cause, for anything wrong with the file."""
    try:
        with open(path, encoding="utf-8", errors="surrogateescape") as file:
            reader = Reader(file, os.fspath(path), warn)
            reader.check_size(os.fstat(file.fileno()).st_size)
            return reader.read()
    except OSError as error:
        raise StowError(f"cannot read {os.fspath(path)}: {error.strerror or error}") from None


def parse_model(text: str, warn: Callable[[str], None] = _ignore, *, fast: bool = True) -> Model:
    """Without `fast`, every item goes through the grammar."""
    return Reader(io.StringIO(text, newline=None), "<text>", warn, fast=fast).read()


class Reader:
    def __init__(
        self, file: TextIO, name: str, warn: Callable[[str], None], *, fast: bool = True
    ) -> None:
        self._file = file
        self._name = name
        self._builder = ModelBuilder()
        self._warn = warn
        self._fast_path = FastPath(self._builder) if fast else None
        self._text = ""
        self._position = 0
        self._size = 0
        # The place in the file where the window starts.
        self._line = self._column = 1

    def check_size(self, size: int) -> None:
        if size > limits.LARGEST_FILE:
            limit = f"{limits.LARGEST_FILE:,} bytes"
            raise StowError(f"{self._name} is larger than {limit}, which is Stow's limit")

    def read(self) -> Model:
        self._extend()
        self._text = self._text.removeprefix("\ufeff")
        while self._skip_blanks():
            if self._builder.is_finished:
                raise self._error("nothing may follow the solve item", self._position)
            start = self._position
            if self._fast_path:
                self._position = self._fast_path.read_items(self._text, start)
            if self._position == start:
                self._read_with_grammar()
        if not self._builder.is_finished:
            raise self._error("the file ends without a solve item", len(self._text))
        for warning in self._builder.warnings:
            self._warn(warning)
        return self._builder.model

    def _extend(self) -> bool:
        """Drops what has been read and adds more text, if there is any."""
        pieces = [self._text[self._position :]]
        if len(pieces[0]) > limits.LONGEST_ITEM:
            cause = f"this item is longer than {limits.LONGEST_ITEM:,} characters"
            raise self._error(f"{cause}, which is Stow's limit", self._position)
        wanted = min(3 * len(pieces[0]), limits.LONGEST_ITEM - len(pieces[0])) // WINDOW + 1
        pieces += [self._file.read(WINDOW) for _ in range(wanted)]
        if not pieces[1]:
            return False
        self._size += sum(map(len, pieces[1:]))
        self.check_size(self._size)
        self._line, self._column = self._place(self._position)
        self._text, self._position = "".join(pieces), 0
        return True

    def _skip_blanks(self) -> bool:
        """Moves to the start of the next item, if there is one."""
        while True:
            space = _SPACE.match(self._text, self._position)
            self._position = space.end() if space else self._position
            if self._position < len(self._text):
                if self._text[self._position] != "%":
                    return True
                if (end := self._text.find("\n", self._position)) >= 0:
                    self._position = end
                    continue
            if not self._extend():
                return False

    def _item_end(self) -> int | None:
        """The position after the next semicolon that is in no string or comment."""
        text, position = self._text, self._position
        while position < len(text):
            landmark = _LANDMARK.search(text, position, position + WINDOW)
            position = landmark.end() if landmark else position + WINDOW
            if landmark is None:
                continue
            if landmark[0] == ";":
                return position
            if landmark[0] == "%":
                position = text.find("\n", position) + 1 or len(text)
            else:
                marks = _STRING_LANDMARK.finditer(text, position)
                position = next((mark.end() for mark in marks if mark[0][0] != "\\"), len(text))
        return None

    def _read_with_grammar(self) -> None:
        end = self._item_end()
        if end is None and self._extend():
            return
        from fzn_solver.flatzinc.full_parser import read_item

        item = self._text[self._position : end]
        try:
            read_item(item, self._builder)
        except ItemError as error:
            offset = error.offset
            if error.culprit:
                start = re.escape(error.culprit[:_LONGEST_CULPRIT])
                boundary = r"(?!\w)" if len(error.culprit) <= _LONGEST_CULPRIT else ""
                found = re.search(rf"(?<!\w){start}{boundary}", item)
                offset = found.start() if found else 0
            raise self._error(str(error), self._position + offset) from None
        self._position += len(item)

    def _place(self, position: int) -> tuple[int, int]:
        if breaks := self._text.count("\n", 0, position):
            return self._line + breaks, position - self._text.rfind("\n", 0, position)
        return self._line, self._column + position

    def _error(self, cause: str, position: int) -> StowError:
        line, column = self._place(position)
        return StowError(f"{self._name}:{line}:{column}: {cause}")
