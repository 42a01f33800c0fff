"""A packing in the user's own numbers, with each distinct pattern once. All outputs start here."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from fzn_solver.api.plan import Plan, without_collector
from fzn_solver.api.reasons import counted
from fzn_solver.api.request import Column, Number, Request
from fzn_solver.api.result import JobResult
from fzn_solver.items.numerals import show_number

# Control characters, and those that reverse the direction of the text that follows.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_MOST_LISTED = 200


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def figure(number: Number | None) -> str:
    return show_number(Decimal(str(number)))


def figures(numbers: Iterable[Number | None]) -> str:
    """One for each resource."""
    return "/".join(map(figure, numbers))


class Piece(NamedTuple):
    name: str
    weights: tuple[Decimal, ...]
    labels: str  # Those that keep it apart or together.
    value: Decimal

    def __str__(self) -> str:
        text = f"{self.name} ({figures(self.weights)})" if self.name else figures(self.weights)
        return f"{text} [{self.labels}]" if self.labels else text


Contents = tuple[tuple[Piece, int], ...]


def entries(contents: Contents) -> list[str]:
    return [f"{copies} x {piece}" if copies > 1 else str(piece) for piece, copies in contents]


def described(contents: Contents) -> str:
    return ", ".join(entries(contents))


def _totals(contents: Contents, width: int) -> list[Decimal]:
    return [
        sum((piece.weights[at] * n for piece, n in contents), Decimal(0)) for at in range(width)
    ]


class Cut(NamedTuple):
    repeats: int
    bin_type: int
    contents: Contents


class Part(NamedTuple):
    """The packing of one group."""

    label: Hashable
    result: JobResult
    cuts: list[Cut]
    left_out: Contents

    @property
    def title(self) -> str:
        return "(blank)" if self.label is None else printable(str(self.label))


class CutList:
    def __init__(self, request: Request, names: Column, result: JobResult, plan: Plan) -> None:
        self.request, self.names, self.result, self.plan = request, names, result, plan
        self.kerf = Decimal(str(request.kerf))
        self.resources = [printable(name) for name in request.weights]
        self._pieces: dict[int, Piece] = {}

    def piece(self, row: int) -> Piece:
        if row not in self._pieces:
            request, name = self.request, self.names.at(row)
            labels = (column.at(row) for column in (request.apart, request.together) if column)
            self._pieces[row] = Piece(
                printable(name),
                tuple(column.at(row) for column in request.weights.values()),
                printable(", ".join(each for each in labels if each not in (None, name))),
                request.values.at(row) if request.values else Decimal(0),
            )
        return self._pieces[row]

    def contents(self, items: dict[int, int]) -> Contents:
        counts: dict[Piece, int] = {}
        for row, copies in items.items():
            piece = self.piece(row)
            counts[piece] = counts.get(piece, 0) + copies
        return tuple(counts.items())

    @cached_property
    def parts(self) -> list[Part]:
        results = self.result.groups if self.request.groups else {None: self.result}
        with without_collector():
            return [self._part(place, *pair) for place, pair in enumerate(results.items())]

    def _part(self, place: int, label: Hashable, result: JobResult) -> Part:
        left_out: dict[int, int] = {}
        cuts: dict[Hashable, Cut] = {}
        for repeats, items, bin_type in self.plan.dealing(place, self.names.codes, left_out):
            contents = self.contents(items)
            old = cuts.get(key := (bin_type, frozenset(contents)), Cut(0, bin_type, contents))
            cuts[key] = old._replace(repeats=old.repeats + repeats)
        return Part(label, result, list(cuts.values()), self.contents(left_out))

    def sizes(self, bin_type: int) -> list[Decimal | None]:
        sizes = self.request.supplies[bin_type].sizes
        return [None if size is None else Decimal(str(size)) for size in sizes]

    @property
    def has_sizes(self) -> bool:
        return None not in self.request.supplies[0].sizes

    def stock(self, bin_type: int) -> str:
        supply = self.request.supplies[bin_type]
        return (
            f"{printable(supply.name)} ({figures(supply.sizes)})"
            if supply.name
            else figures(supply.sizes)
        )

    def price(self, bin_type: int) -> Decimal:
        supply = self.request.supplies[bin_type]
        return Decimal(str(supply.sizes[0] if supply.cost is None else supply.cost))

    def loads(self, cut: Cut) -> list[Decimal]:
        """With the saw's cuts between the pieces."""
        loads = _totals(cut.contents, len(self.resources))
        loads[0] += self.kerf * max(sum(copies for _, copies in cut.contents) - 1, 0)
        return loads

    def offcuts(self, cut: Cut) -> list[Decimal]:
        """What is left after the last cut, which takes a saw's width too."""
        pairs = zip(self.sizes(cut.bin_type), self.loads(cut), strict=True)
        rooms = [(size or 0) - load for size, load in pairs]
        rooms[0] = max(rooms[0] - self.kerf * bool(cut.contents), Decimal(0))
        return rooms

    def _waste(self, cuts: list[Cut]) -> str:
        width = len(self.resources)
        sizes, used, offcut = [Decimal(0)] * width, [Decimal(0)] * width, Decimal(0)
        for cut in cuts:
            for at, total in enumerate(_totals(cut.contents, width)):
                sizes[at] += cut.repeats * (self.sizes(cut.bin_type)[at] or 0)
                used[at] += cut.repeats * total
            offcut += cut.repeats * self.offcuts(cut)[0] if self.kerf else 0
        texts = [
            f"{name} " * (width > 1)
            + f"{figure(size - load)} of {figure(size)} ({(size - load) / (size or 1):.1%})"
            for name, size, load in zip(self.resources, sizes, used, strict=True)
        ]
        if self.kerf:
            texts[0] += f", of which the saw takes {figure(sizes[0] - used[0] - offcut)}"
        return f"Total waste: {'; '.join(texts)}"

    def remarks(self, parts: list[Part]) -> list[str]:
        """The lines under the patterns of one group, or of all."""
        cuts, lines = [cut for part in parts for cut in part.cuts], []
        if self.request.is_priced and cuts:
            used: Counter[int] = Counter()
            for cut in cuts:
                used[cut.bin_type] += cut.repeats
            lines.append("Bins: " + ", ".join(f"{n:,} x {self.stock(t)}" for t, n in used.items()))
        if self.has_sizes and cuts:
            lines.append(self._waste(cuts))
        if len(parts) == 1 and (left_out := parts[0].left_out):
            more = ", and more: --csv FILE lists every item" * (len(left_out) > _MOST_LISTED)
            lines.append(f"Left out: {described(left_out[:_MOST_LISTED])}{more}")
        return lines

    def verdict(self, parts: list[Part]) -> str:
        request, cuts = self.request, [cut for part in parts for cut in part.cuts]
        result = parts[0].result if len(parts) == 1 else self.result
        packed = sum(cut.repeats * copies for cut in cuts for _, copies in cut.contents)
        left_out = sum(copies for part in parts for _, copies in part.left_out)
        text = f"{packed:,} of " * bool(left_out) + counted(packed + left_out, "item")
        text += f" in {counted(sum(cut.repeats for cut in cuts), 'bin')}"
        if self.has_sizes and not request.is_priced:
            text += f" of {self.stock(0)}"
        if len(parts) > 1:
            text = f"{counted(len(parts), 'group')}, {text}"
        text += f", value {figure(result.value)}" if request.values else ""
        text += f", cost {figure(result.cost)}" if request.is_priced else ""
        if request.into:
            least = min(self.loads(cut)[0] for cut in cuts)
            text += f", loads from {figure(least)} to {figure(result.largest_load)}"
        if result.optimal:
            return f"{text}: optimal"
        if result.value != result.upper_bound:
            return f"{text}: not proved optimal, upper bound {figure(result.upper_bound)}"
        return f"{text}: not proved optimal, lower bound {Decimal(figure(result.lower_bound)):,f}"

    def headings(self) -> list[str]:
        request, is_only = self.request, len(self.resources) == 1
        return [
            "Count",
            *["Bin"] * request.is_priced,
            *(["Load"] if is_only else [f"Load ({name})" for name in self.resources]),
            *["Offcut" if is_only else "Free"] * self.has_sizes,
            *["Cost"] * request.is_priced,
            *["Value"] * bool(request.values),
            "Items",
        ]

    def cells(self, cut: Cut) -> list[int | Decimal | str]:
        """Under the headings. The cost and the value are those of one bin."""
        request = self.request
        cells: list[int | Decimal | str] = [cut.repeats]
        cells += [self.stock(cut.bin_type)] if request.is_priced else []
        cells += self.loads(cut)
        if self.has_sizes:
            cells.append(figures(rooms) if len(rooms := self.offcuts(cut)) > 1 else rooms[0])
        cells += [self.price(cut.bin_type)] if request.is_priced else []
        cells += [sum(piece.value * n for piece, n in cut.contents)] if request.values else []
        return [*cells, described(cut.contents) or "(empty)"]
