"""The two ways in which a search splits a node once its LP is solved.

Diving fills whole bins as the LP suggests, with limited discrepancies (Sadykov et al. 2019).
Pair branching glues two items or keeps their kinds apart (Ryan and Foster 1981), and is complete.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fzn_solver.native.types import Floats, Ints
from fzn_solver.packer.plain.arcflow.relaxation import TOLERANCE
from fzn_solver.packer.plain.arcflow.subproblem import Subproblem

_FIRST_CREDIT = 0.01


@dataclass(frozen=True)
class Node:
    problem: Subproblem
    bins: tuple[list[int], ...] = ()  # The weights in each bin that is filled already.
    glued: tuple[tuple[int, int], ...] = ()  # The pairs of weights made into one, in order.
    tried: tuple[int, ...] = ()  # Fingerprints of the patterns that a dive has turned down.


def whole_amounts(problem: Subproblem) -> Ints:
    return (problem.patterns.amounts + TOLERANCE).astype(np.int64)


def dive_children(discrepancies: int, node: Node) -> Iterator[Node]:
    """Takes the pattern that the LP uses most; each one passed over is a discrepancy."""
    problem, tried = node.problem, node.tried
    amounts = problem.patterns.amounts
    whole = whole_amounts(problem)
    fingerprints = problem.patterns.fingerprints(problem.weights)
    for pattern in np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts > TOLERANCE)]:
        if len(tried) > discrepancies:
            return
        if fingerprints[pattern] not in tried:
            counts = whole * (not tried)
            counts[pattern] = max(1, whole[pattern])
            rest, bins = problem.without_bins(counts)
            yield Node(rest, (*node.bins, *bins), node.glued, tried)
            tried = (*tried, fingerprints[pattern])


def _togetherness(problem: Subproblem) -> Floats:
    """For each two kinds, how many pairs of their items share a bin in the LP's solution."""
    used = problem.patterns.select(problem.patterns.amounts > TOLERANCE)
    copies = np.zeros((len(used), len(problem.weights)))
    copies[used.owners, used.kinds] = used.copies
    together = (copies.T * used.amounts) @ copies
    np.fill_diagonal(together, used.amounts @ (copies * (copies - 1)) / 2)
    return together


def _compatible(problem: Subproblem) -> Ints:
    """Marks, on and above the diagonal, the pairs of kinds whose items may share a bin."""
    allowed = problem.weights[:, None] + problem.weights <= problem.capacity
    np.fill_diagonal(allowed, problem.limits() > 1)
    first, second = problem.conflicts.T
    allowed[first, second] = allowed[second, first] = False
    return np.triu(allowed)


class PairBrancher:
    """Prefers the weights whose branches were refuted quickly, and remembers them over restarts."""

    def __init__(self) -> None:
        self.nodes = 0
        self.restarts = 0
        self._credit: defaultdict[int | tuple[int, int], float] = defaultdict(float)

    def children(self, node: Node) -> Iterator[Node]:
        problem = node.problem
        if pair := self._choose(problem):
            first, second = problem.weights[list(pair)].tolist()
            before = self.nodes
            self.nodes += 1
            yield Node(problem.joined(*pair), node.bins, (*node.glued, (first, second)))
            self.nodes += 1
            yield Node(problem.separated(*pair), node.bins, node.glued)
            for key in (first, second, (first, second)):
                self._credit[key] += 1 / (self.nodes - before)

    def _choose(self, problem: Subproblem) -> tuple[int, int] | None:
        """Two kinds that may share a bin; if possible, two that the LP half puts together."""
        together = _togetherness(problem)
        allowed = _compatible(problem)
        is_split = np.abs(together - np.round(together)) > 100 * TOLERANCE
        for wanted in (allowed & is_split, allowed & (together > TOLERANCE), allowed):
            firsts, seconds = np.nonzero(wanted)
            if len(firsts):
                heavy, light = problem.weights[firsts], problem.weights[seconds]
                credits = [
                    _FIRST_CREDIT + self._credit_of(first, second)
                    for first, second in zip(heavy.tolist(), light.tolist(), strict=True)
                ]
                best = np.argmax(self._promise(heavy, light, together[firsts, seconds]) * credits)
                return int(firsts[best]), int(seconds[best])
        return None

    def _credit_of(self, first: int, second: int) -> float:
        credit = self._credit
        return credit.get((first, second), 0.0) + (credit[first] + credit[second]) / 2

    def _promise(self, heavy: Ints, light: Ints, together: Floats) -> Floats:
        """Even splits of heavy pairs make short proofs; likely pairs lead to packings."""
        if self.restarts % 2:
            return np.minimum(together + 0.001, 1) * (heavy + light).astype(float)
        return (0.501 - np.abs(together % 1 - 0.5)) * heavy * light
