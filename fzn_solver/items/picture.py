"""Draws a packing: a bar for each bin, in as many columns as keep the picture about square."""

import io
import math
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from fzn_solver.items.cut_list import CutList, Piece
from fzn_solver.items.numerals import show_number
from fzn_solver.items.report import summary

# A name is text, never a formula, and stays text in an SVG.
_SETTINGS: Any = {"svg.fonttype": "none", "text.parse_math": False, "text.usetex": False}
COLOURS = ("#8ecae6", "#ffcf70", "#a7d99b", "#f4a6a0", "#c5b3e6", "#7fd6c8", "#f7b6d9", "#d9c7a3")
FREE_COLOUR = "#e6e6e6"
_LARGEST_INCHES = 24
_MOST_LABELLED_BINS = 600
POINTS_PER_INCH = 72
_Box = list[tuple[float, float]]


class Grid(NamedTuple):
    columns: int
    rows: int
    width: float  # Of a bin, in inches; so is the height.
    height: float
    font_size: float


def _grid(bin_count: int) -> Grid:
    columns = math.ceil(math.sqrt(bin_count / 40))
    rows = math.ceil(bin_count / columns)
    if columns > 1:
        rows += -rows % 5
        columns = math.ceil(bin_count / rows)
    width = min(9 if columns == 1 else 4.5, _LARGEST_INCHES / columns)
    height = min(max(0.16, min(0.55, 9 / rows)), _LARGEST_INCHES / rows)
    return Grid(columns, rows, width, height, min(10, height * 40))


def box(left: float, right: float, row: int) -> _Box:
    return [(left, row - 0.42), (right, row - 0.42), (right, row + 0.42), (left, row + 0.42)]


@lru_cache(maxsize=4096)
def label(name: str, weight: str, points: float, grid: Grid, keeps_weight: bool = False) -> str:
    """The fullest description of an item that fits in so many points."""
    font = FontProperties(size=grid.font_size)

    def fits(text: str) -> bool:
        if len(text) * grid.font_size * 0.25 > points * 2:
            return False
        widths = (
            text_to_path.get_text_width_height_descent(line, font, False)[0]
            for line in text.split("\n")
        )
        return max(widths) + 5 <= points

    below = f"\n{weight}" if grid.height >= 0.45 else f" ({weight})" * keeps_weight
    whole = [name + (below or f" ({weight})"), name + below] if name else []
    cut = [f"{name[:length]}\u2026{below}" for length in range(min(len(name) - 1, 60), 2, -1)]
    return next(filter(fits, [*whole, *cut, weight]), "")


def _draw_column(
    axes: Axes, capacity: float, bins: list[list[Piece]], first: int, grid: Grid, labelled: bool
) -> None:
    boxes, colours = [], []
    for row, members in enumerate(bins, first):
        boxes.append(box(0, capacity, row))
        colours.append(FREE_COLOUR)
        left = 0.0
        for place, piece in enumerate(members):
            weight = float(piece.weights[0])
            boxes.append(box(left, left + weight, row))
            colours.append(COLOURS[place % len(COLOURS)])
            points = weight / capacity * grid.width * POINTS_PER_INCH
            name, shown = piece.name, show_number(piece.weights[0])
            if labelled and (text := label(name, shown, points, grid)):
                anchor = "center" if "\n" in text else "center_baseline"
                axes.text(left + weight / 2, row, text, size=grid.font_size, ha="center", va=anchor)
            left += weight
    edge = 1.0 if grid.columns == 1 else 0.4 * labelled
    axes.add_collection(
        PolyCollection(boxes, facecolors=colours, edgecolors="white", linewidths=edge)
    )
    _set_scales(axes, capacity, range(first, first + len(bins)), grid)


def _set_scales(axes: Axes, capacity: float, numbers: range, grid: Grid) -> None:
    axes.set_xlim(0, capacity)
    axes.set_ylim(numbers.start + grid.rows - 0.5, numbers.start - 0.5)
    step = 1 if grid.rows <= 40 else 10 ** math.ceil(math.log10(grid.rows / 40))
    # The first bin is always numbered, so a round number too close to it is not.
    axes.set_yticks([numbers.start, *(row for row in numbers[1 + step // 4 :] if row % step == 0)])
    intervals = max(1, min(10, int(grid.width * 1.2)))
    axes.xaxis.set_major_locator(MaxNLocator(intervals, steps=[1, 2, 5, 10]))
    axes.tick_params(axis="y", length=0)
    axes.spines[["left", "top", "right"]].set_visible(False)


def bins_figure(cuts: CutList) -> Figure:
    bins: list[list[Piece]] = []
    for repeats, items, _ in cuts.plan.dealing(0, cuts.names.codes):
        bins += [
            [cuts.piece(row) for row, copies in items.items() for _ in range(copies)]
        ] * repeats
    capacity = float(cuts.sizes(0)[0] or 0)
    grid = _grid(len(bins))
    margin, gap = 0.7, 0.65
    width = margin + grid.columns * (grid.width + gap) - gap / 2
    height = 2 * margin + grid.rows * grid.height
    figure = Figure(figsize=(width, height))
    labelled = len(bins) <= _MOST_LABELLED_BINS
    for column, start in enumerate(range(0, len(bins), grid.rows)):
        left = margin + column * (grid.width + gap)
        axes = figure.add_axes(
            (left / width, margin / height, grid.width / width, 1 - 2 * margin / height)
        )
        _draw_column(axes, capacity, bins[start : start + grid.rows], start + 1, grid, labelled)
        axes.set_xlabel("Load")
    figure.axes[0].set_ylabel("Bin")
    figure.suptitle(summary(cuts), y=1 - margin / 2 / height, va="center", size=12 + grid.columns)
    return figure


def draw(figure: Callable[[], Figure], kind: str, note: Callable[[str], None]) -> bytes:
    """The picture as a file of this kind, "svg" or "png"."""
    picture = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure().savefig(picture, format=kind, dpi=120)
    if kind == "png" and any("missing from" in str(warning.message) for warning in caught):
        note("the PNG's font lacks some letters of the names: an SVG uses its viewer's fonts")
    return picture.getvalue()
