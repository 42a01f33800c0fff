"""Closes the gap for kinds with large demands.

The linear program fills nearly all bins. What its rounding leaves has about a bin for each kind,
and goes to the packer of single pieces, with more and more of the filled bins if that fails.
"""

from collections.abc import Generator, Iterator
from operator import mul

import numpy as np

from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.options import Options
from fzn_solver.packer.plain.bulk.batches import (
    Batch,
    batches_of,
    bin_count,
    fill_exactly,
    fit_best,
    packed_amounts,
    within_demands,
)
from fzn_solver.packer.plain.packer import Packer
from fzn_solver.packer.turns import up_to

MOST_SINGLE_PIECES = 1 << 22
_MOST_KINDS = 4200  # For the linear program.
_MOST_FILLING_CELLS = 1 << 26  # Kinds times capacity.
_FIRST_ALLOWANCE = 300_000_000
_PIECE_WORK = 3000
# A bound is low by this share of the bins, so the usual tolerance would lose one in a million.
_TOLERANCE = 1e-12


class BulkPacker:
    """Weights are positive and come heaviest first. `batches` is always a packing."""

    def __init__(self, weights: list[int], demands: list[int], capacity: int, stop: Ints) -> None:
        self._weights, self._demands, self._capacity = weights, demands, capacity
        self._stop = stop
        self.lower_bound = -(-sum(map(mul, weights, demands)) // capacity)
        self.batches = fit_best(weights, demands, capacity)
        self.bin_count = bin_count(self.batches)

    def _offer(self, batches: list[Batch]) -> None:
        if (count := bin_count(batches)) < self.bin_count:
            self.batches, self.bin_count = batches, count

    def steps(self) -> Iterator[int]:
        """Improves the bound and the packing, and yields the work done by each step."""
        methods = self._methods()
        while self.lower_bound < self.bin_count and not self._stop[0]:
            if (work := next(methods, None)) is None:
                return
            yield work

    def _methods(self) -> Iterator[int]:
        if len(self._weights) * self._capacity <= _MOST_FILLING_CELLS:
            self._offer((yield from fill_exactly(self._weights, self._demands, self._capacity)))
            yield 0
        yield self._bound_by_functions()
        whole = (yield from self._relax()) if len(self._weights) <= _MOST_KINDS else self.batches
        freed, allowance = 0, _FIRST_ALLOWANCE
        while True:
            kept = [each._replace(repeats=max(each.repeats - freed, 0)) for each in whole]
            kept = within_demands(kept, self._demands)
            rest = ints(self._demands) - packed_amounts(kept, len(self._demands))
            if rest.sum() > MOST_SINGLE_PIECES:
                return
            completion = self._complete(kept, rest)
            yield from (
                up_to(allowance + _PIECE_WORK * int(rest.sum()), completion) if kept else completion
            )
            if not kept:
                return
            freed, allowance = 2 * freed + 1, 2 * allowance

    def _bound_by_functions(self) -> int:
        from fzn_solver.bounds.functions import NAMES, overflow_shift
        from fzn_solver.bounds.instances import Residue
        from fzn_solver.bounds.survey import best_bound, make_survey

        if not overflow_shift(self._capacity, sum(self._demands)):
            residue = Residue(
                weights=ints(self._weights),
                copies=ints(self._demands),
                weight_count=len(self._weights),
                rooms=zeros(0),
                capacity=self._capacity,
            )
            functions = sum(1 << function for function in NAMES.values())
            survey = make_survey(len(self._weights), self._capacity, functions, 1)
            self.lower_bound = best_bound(survey, residue, self.lower_bound, INFINITY, self._stop)
        return _PIECE_WORK * len(self._weights)

    def _relax(self) -> Generator[int, None, list[Batch]]:
        """Raises the bound to the linear program's, and returns the whole bins of its solution."""
        from fzn_solver.packer.plain.arcflow.patterns import Patterns
        from fzn_solver.packer.plain.arcflow.relaxation import Pricer, Relaxation
        from fzn_solver.packer.plain.arcflow.subproblem import Subproblem

        entries = [(at, *pair) for at, each in enumerate(self.batches) for pair in each.pattern]
        amounts = np.array([batch.repeats for batch in self.batches], float)
        weights = ints(self._weights)
        problem = Subproblem(
            self._capacity,
            weights,
            ints(self._demands),
            zeros(0).reshape(0, 2),
            Patterns(amounts, *ints(entries).T.copy()),
            weights / self._capacity,
        )
        relaxation = Relaxation(problem, Pricer(_TOLERANCE))
        for work in relaxation.solve(self.lower_bound, self.bin_count):
            self.lower_bound = max(self.lower_bound, relaxation.bound)
            yield work
        self.lower_bound = max(self.lower_bound, relaxation.bound)
        yield 0
        used = relaxation.problem.patterns
        contents: list[list[tuple[int, int]]] = [[] for _ in used.amounts]
        for owner, kind, copies in np.stack([used.owners, used.kinds, used.copies], 1).tolist():
            contents[owner].append((kind, copies))
        return [Batch(int(n), tuple(each)) for n, each in zip(used.amounts, contents, strict=True)]

    def _complete(self, kept: list[Batch], rest: Ints) -> Iterator[int]:
        kinds, filled = np.repeat(np.arange(len(rest)), rest), bin_count(kept)
        pieces = ints(self._weights)[kinds]
        packer = Packer(pieces, self._capacity, Options(), self._stop, self.lower_bound - filled)
        steps = packer.steps()
        while True:
            work = next(steps, None)
            if filled + packer.bin_count < self.bin_count:
                self._offer(kept + batches_of(packer.assignment, kinds))
            if not kept:
                self.lower_bound = max(self.lower_bound, packer.lower_bound)
            yield work or 0
            if work is None or filled + packer.lower_bound >= self.bin_count:
                return
