"""Reads the content of files as `stow pack` would, and packs it."""

from typing import NamedTuple

import numpy as np

from fzn_solver.api.running import PackingRun
from fzn_solver.items.cut_list import CutList
from fzn_solver.items.job import Wishes, read_request
from fzn_solver.items.sources import source_of


class Items(NamedTuple):
    """Piece by piece."""

    names: list
    weights: list
    capacity: object


def request_of(content, bins=None, notes=None, encoding=None, sheet=None, **wishes):
    note = ([] if notes is None else notes).append

    def source(content, name):
        data = content.encode() if isinstance(content, str) else content
        return source_of(data, name, note, encoding, sheet if name == "f" else None)

    return read_request(source(content, "f"), bins and source(bins, "b"), Wishes(**wishes), note)


def read(content, capacity="2000", **options):
    request, names = request_of(content, capacities=[capacity] * bool(capacity), **options)
    PackingRun(request)
    rows = np.repeat(np.arange(len(request.quantities)), request.quantities)
    (weights,) = request.weights.values()
    return Items([*map(names.at, rows)], [*map(weights.at, rows)], request.supplies[0].sizes[0])


def cut_list(content, bins=None, seconds=float("inf"), **wishes):
    request, names = request_of(content, bins, **wishes)
    run = PackingRun(request)
    run.improve(seconds)
    return CutList(request, names, *run.result(counts_pieces=True))
