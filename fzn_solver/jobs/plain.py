"""Improves a job of one weight and equal bins: by kinds, by pieces, and last with the engine."""

import time
from collections.abc import Iterator

import numpy as np

from fzn_solver.jobs.job import FAR
from fzn_solver.jobs.record import Record
from fzn_solver.native.types import Ints, ints
from fzn_solver.options import Options
from fzn_solver.packer.plain.bulk.batches import Batch, batches_of, bin_count, summed
from fzn_solver.packer.plain.bulk.packer import MOST_SINGLE_PIECES, BulkPacker
from fzn_solver.packer.plain.completion import fewest_bins
from fzn_solver.packer.plain.packer import Packer
from fzn_solver.packer.turns import up_to
from fzn_solver.search.progress import Progress, Status

_OPTIONS = Options(free_search=True)
_FEWEST_BULK_PIECES = 10_000
_FEWEST_BULK_COPIES = 8  # Of a kind, on average.
# In items times bins, by which an engine's time and memory grow. Past it the engine comes last.
_LARGEST_EASY_MODEL = 1_000_000
_LARGEST_MODEL = 2_000_000_000
_WORK_BEFORE_ENGINE = 100_000_000
_CHECK_SPACING = 5  # Checking packings takes no more than a fifth of the time.


class PlainSearch:
    """Unless `may_block`, no step takes long, which rules out the engine."""

    def __init__(self, record: Record, progress: Progress, may_block: bool) -> None:
        self._record, self._progress, self._may_block = record, progress, may_block
        job = record.job
        (self._capacity,), self._price, _ = job.stock[0]
        self._stock = job.available(0)

    def _raise_bound(self, bins: int) -> None:
        self._record.raise_bound(FAR if bins > self._stock else bins * self._price)

    def _is_gain(self, bins: int) -> bool:
        return bins <= self._stock and bins * self._price < self._record.score

    def steps(self) -> Iterator[int]:
        record, demands = self._record, self._record.job.demands
        pieces = sum(demands)
        if pieces >= max(_FEWEST_BULK_PIECES, _FEWEST_BULK_COPIES * len(demands)):
            yield from self._by_kinds()
        elif pieces <= MOST_SINGLE_PIECES:
            is_easy = pieces * (record.bound // self._price) <= _LARGEST_EASY_MODEL
            steps = self._by_pieces()
            yield from up_to(_WORK_BEFORE_ENGINE, steps) if is_easy and self._may_block else steps
        most_bins = self._stock if record.batches is None else bin_count(record.batches)
        is_wanted = not (record.is_settled or self._progress.stop[0])
        if is_wanted and self._may_block and pieces * most_bins <= _LARGEST_MODEL:
            self._solve_model(most_bins)

    def _by_kinds(self) -> Iterator[int]:
        job = self._record.job
        pairs = list(enumerate(zip(job.weights[0], job.demands, strict=True)))
        kinds = [kind for kind, (weight, demand) in pairs if weight and demand]
        weightless = [(kind, demand) for kind, (weight, demand) in pairs if not weight]
        weights, demands = ([each[k] for k in kinds] for each in (job.weights[0], job.demands))
        packer = BulkPacker(weights, demands, self._capacity, self._progress.stop)
        for work in packer.steps():
            self._raise_bound(packer.lower_bound)
            if self._is_gain(packer.bin_count):
                first, *others = (
                    each._replace(pattern=tuple((kinds[k], n) for k, n in each.pattern))
                    for each in packer.batches
                )
                others += [first._replace(repeats=first.repeats - 1)] * (first.repeats > 1)
                self._record.offer([Batch(1, summed([*first.pattern, *weightless])), *others])
            yield work

    def _pieces(self) -> tuple[Ints, Ints]:
        job = self._record.job
        kinds = np.repeat(np.arange(len(job.demands)), job.demands)
        return kinds, ints(job.weights[0])[kinds]

    def _by_pieces(self) -> Iterator[int]:
        kinds, weights = self._pieces()
        optimum, batches = None, self._record.batches
        if batches is not None:
            optimum = fewest_bins(weights[weights > 0], self._capacity, bin_count(batches))
            self._raise_bound(optimum or 0)
            yield 0
        packer = Packer(weights, self._capacity, _OPTIONS, self._progress.stop)
        if optimum is not None:
            packer.aim_at(optimum)
        next_check = 0.0
        try:
            for work in packer.steps():
                self._raise_bound(packer.lower_bound)
                if self._is_gain(packer.bin_count) and (now := time.monotonic()) >= next_check:
                    self._record.offer(batches_of(packer.assignment, kinds))
                    if len(kinds) >= _FEWEST_BULK_PIECES:
                        next_check = now + _CHECK_SPACING * (time.monotonic() - now)
                yield work
        finally:
            self._raise_bound(packer.lower_bound)
            if self._is_gain(packer.bin_count):
                self._record.offer(batches_of(packer.assignment, kinds))

    def _solve_model(self, most_bins: int) -> None:
        """Variable i is the bin of piece i, and the last variable is the highest bin."""
        from fzn_solver.model.problem import Model
        from fzn_solver.solver.solve import solve

        record, progress, (kinds, weights) = self._record, self._progress, self._pieces()
        model = Model(goal="minimize")
        bins = [model.add_variable(1, most_bins) for _ in kinds]
        model.objective = model.add_variable(record.bound // self._price, most_bins)
        model.add_constraint("stow_bin_packing", self._capacity, bins, weights.tolist())
        model.add_constraint("array_int_maximum", model.objective, bins)

        def accept(values: Ints) -> None:
            record.offer(batches_of(ints(values[:-1]), kinds))

        progress.on_solution = accept
        record.live_bound = lambda: (progress.bound or 0) * self._price
        if solve(model, _OPTIONS, progress) in (Status.COMPLETE, Status.UNSATISFIABLE):
            record.raise_bound(FAR)
