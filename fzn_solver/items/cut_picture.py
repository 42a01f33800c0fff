"""Draws a cut list: a bar for each distinct pattern, in a panel for each resource."""

import textwrap
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from fzn_solver.api.reasons import counted
from fzn_solver.items.cut_list import Cut, CutList, Piece, described, figure
from fzn_solver.items.picture import COLOURS, FREE_COLOUR, POINTS_PER_INCH, Grid, box, label

_MOST_ROWS = 400
_MOST_LABELLED_PIECES = 4000
_SAW_COLOUR = "#333333"
_NARROWEST_POINTS = 4  # Thinner pieces of a kind are drawn as one block.
_MOST_REMARK_LINES = 12
_LINE_INCHES = 0.2
_LETTER_INCHES = 0.085


class _Block(NamedTuple):
    left: float
    right: float
    piece: Piece
    copies: int


def _blocks(cut: Cut, resource: int, kerf: float, points: float) -> Iterator[_Block]:
    """`points` is the width of one unit."""
    left = 0.0
    for piece, copies in cut.contents:
        step = float(piece.weights[resource]) + kerf
        for count in [copies] if step * points < _NARROWEST_POINTS else [1] * copies:
            yield _Block(left, left + count * step - kerf, piece, count)
            left += count * step


class _Panel:
    def __init__(self, axes: Axes, cuts: CutList, resource: int, grid: Grid, end: float) -> None:
        self._axes, self._cuts, self._resource, self._grid = axes, cuts, resource, grid
        self._points = grid.width * POINTS_PER_INCH / end
        self._kerf = 0.0 if resource else float(cuts.kerf)
        self._labels_left = _MOST_LABELLED_PIECES // len(cuts.resources)
        self._boxes: list[list[tuple[float, float]]] = []
        self._colours: list[str] = []
        self._edges: list[str] = []

    def _add(self, left: float, right: float, row: int, colour: str, edge: str = "none") -> None:
        self._boxes.append(box(left, right, row))
        self._colours.append(colour)
        self._edges.append(edge)

    def _write(self, text: str, left: float, right: float, row: int) -> None:
        anchor = "center" if "\n" in text else "center_baseline"
        self._axes.text(
            (left + right) / 2, row, text, size=self._grid.font_size, ha="center", va=anchor
        )
        self._labels_left -= 1

    def _label(self, blocks: list[_Block], row: int) -> None:
        """Pieces of one kind that are too narrow for a label each share one."""
        piece, copies = blocks[0].piece, sum(block.copies for block in blocks)
        name = " ".join(filter(None, [piece.name, piece.labels and f"[{piece.labels}]"]))
        weight = figure(piece.weights[self._resource])
        left, right = blocks[0].left, blocks[-1].right
        text = label(name, weight, (blocks[0].right - left) * self._points, self._grid, True)
        if text and len(blocks) == copies:
            for block in blocks:
                self._write(text, block.left, block.right, row)
        elif copies > 1 and (
            text := label(
                name, f"{copies} x {weight}", (right - left) * self._points, self._grid, True
            )
        ):
            self._write(text, left, right, row)
            colour = self._colours[-1]
            self._axes.texts[-1].set_bbox({"facecolor": colour, "edgecolor": "none", "pad": 1})

    def draw(self, cut: Cut, row: int, colours: dict[Piece, str]) -> None:
        blocks = list(_blocks(cut, self._resource, self._kerf, self._points))
        size = self._cuts.sizes(cut.bin_type)[self._resource]
        self._add(0, float(size or 0), row, FREE_COLOUR)
        if self._kerf and blocks:
            last = blocks[-1].right
            self._add(0, min(last + self._kerf, float(size or last)), row, _SAW_COLOUR)
        edge = _SAW_COLOUR if self._kerf else "white"
        for piece, own in groupby(blocks, key=lambda block: block.piece):
            kind = list(own)
            colour = colours.setdefault(piece, COLOURS[len(colours) % len(COLOURS)])
            for block in kind:
                self._add(block.left, block.right, row, colour, edge)
            if self._labels_left > 0:
                self._label(kind, row)

    def finish(self) -> None:
        self._axes.add_collection(
            PolyCollection(
                self._boxes, facecolors=self._colours, edgecolors=self._edges, linewidths=0.7
            )
        )


def _rows(cuts: CutList) -> tuple[list[Cut | str], int]:
    """Patterns and the titles of groups, and how many patterns there is no room for."""
    rows: list[Cut | str] = []
    for part in cuts.parts:
        rows += [f"{part.title}: {cuts.verdict([part])}"] if cuts.request.groups else []
        rows += part.cuts
    return rows[:_MOST_ROWS], sum(isinstance(row, Cut) for row in rows[_MOST_ROWS:])


def _draw_panel(
    axes: Axes,
    cuts: CutList,
    rows: list[Cut | str],
    resource: int,
    grid: Grid,
    colours: dict[Piece, str],
) -> None:
    drawn = [(at, row) for at, row in enumerate(rows) if isinstance(row, Cut)]
    ends = (cuts.sizes(cut.bin_type)[resource] or cuts.loads(cut)[resource] for _, cut in drawn)
    end = float(max(ends, default=0)) or 1.0
    panel = _Panel(axes, cuts, resource, grid, end)
    is_only = len(cuts.resources) == 1
    beside: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "va": "center", "size": 9}
    for at, cut in drawn:
        panel.draw(cut, at, colours)
        amounts = cuts.offcuts(cut) if cuts.has_sizes else cuts.loads(cut)
        axes.text(1 + 0.1 / grid.width, at, figure(amounts[resource]), **beside)
    panel.finish()
    heading = "Load" if not cuts.has_sizes else "Offcut" if is_only else "Free"
    axes.text(1 + 0.1 / grid.width, -0.5 - 0.1 / grid.height, heading, weight="bold", **beside)
    axes.set(xlim=(0, end), ylim=(max(len(rows), 1) - 0.5, -0.5), yticks=[], facecolor="none")
    axes.set_xlabel("Load" if is_only else cuts.resources[resource])
    axes.spines[["left", "top", "right"]].set_visible(False)


def cut_figure(cuts: CutList) -> Figure:
    (rows, hidden), panels = _rows(cuts), len(cuts.resources)
    is_short = len(rows) <= 40
    grid = Grid(
        panels, len(rows), max(9 / panels, 4), 0.5 if is_short else 0.28, 8.5 if is_short else 8
    )
    counts = {
        at: f"{row.repeats:,} x {textwrap.shorten(cuts.stock(row.bin_type), 40)}"
        if cuts.request.is_priced
        else f"{row.repeats:,} x"
        for at, row in enumerate(rows)
        if isinstance(row, Cut)
    }
    left, gap, top = 0.4 + _LETTER_INCHES * max(map(len, counts.values()), default=0), 0.95, 0.85
    width = left + panels * (grid.width + gap)
    remarks = cuts.remarks(cuts.parts) + [f"{counted(hidden, 'more pattern')} not drawn"] * bool(
        hidden
    )
    if len(cuts.parts) > 1 and cuts.request.values:
        remarks += [
            f"Left out of {p.title}: {described(p.left_out)}" for p in cuts.parts if p.left_out
        ]
    letters = int((width - left) / _LETTER_INCHES)
    lines = [line for each in remarks for line in textwrap.wrap(each, letters, max_lines=4)]
    lines = lines if len(lines) <= _MOST_REMARK_LINES else [*lines[:_MOST_REMARK_LINES], "[...]"]
    bottom, body = 0.75 + _LINE_INCHES * len(lines), max(len(rows), 1) * grid.height
    height = top + body + bottom
    picture, colours = Figure(figsize=(width, height)), dict[Piece, str]()
    for resource in range(panels):
        start = left + resource * (grid.width + gap)
        axes = picture.add_axes((start / width, bottom / height, grid.width / width, body / height))
        _draw_panel(axes, cuts, rows, resource, grid, colours)
    first = picture.axes[0]
    first.set_yticks(list(counts), list(counts.values()))
    first.tick_params(axis="y", length=0)
    for at, row in enumerate(rows):
        if isinstance(row, str):
            first.text(0, at + 0.3, row, weight="bold", size=10)
    for number, line in enumerate(lines):
        picture.text(left / width, (bottom - 0.8 - _LINE_INCHES * number) / height, line)
    picture.suptitle(cuts.verdict(cuts.parts), y=1 - 0.3 / height, va="center", size=13)
    return picture
