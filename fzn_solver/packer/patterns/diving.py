"""Fills whole bins as the program suggests, with limited discrepancies (Sadykov et al. 2019)."""

from collections.abc import Iterator
from math import ceil
from random import Random

import numpy as np

from fzn_solver.native.types import ints
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.node import Node, with_bins
from fzn_solver.packer.ordering import in_order
from fzn_solver.packer.patterns.master import Master
from fzn_solver.packer.patterns.relaxed import TOLERANCE, Relaxed
from fzn_solver.packer.problem import Amounts, Bin, amounts

_STEP_WORK = 150_000
_MOST_ROUNDED = 300


def offer_if_whole(master: Master, relaxed: Relaxed) -> bool:
    """Whether the solution is in whole bins, whatever the instance then makes of it.

    In a fixed line they must also be in order.
    """
    rounded = np.rint(relaxed.amounts)
    if relaxed.is_short or np.abs(relaxed.amounts - rounded).max(initial=0) > 10 * TOLERANCE:
        return False
    bins = zip(master.bins_of(relaxed), rounded.astype(int).tolist(), strict=True)
    packing = [*relaxed.node.bins, *(each for each, count in bins for _ in range(count))]
    problem = master.instance.problem
    if problem.has_fixed_line and in_order(problem, packing) is None:
        return False
    master.instance.offer(packing)
    return True


def _rounded(master: Master, relaxed: Relaxed) -> list[Bin]:
    """The filled bins, and what is left of the patterns most in use. Items may be missing."""
    item_count, patterns = relaxed.counts.shape[1], master.bins_of(relaxed)
    left, wanted, bins = relaxed.node.most.copy(), relaxed.amounts.copy(), list(relaxed.node.bins)
    sizes = np.maximum(relaxed.counts.sum(axis=1), 1)
    rows = item_count + ints([each.bin_class for each in patterns])
    for _ in range(min(ceil(wanted.sum() - TOLERANCE), _MOST_ROUNDED)):
        taken = np.minimum(relaxed.counts, left[:item_count])
        scores = wanted * ((taken.sum(axis=1) + 0.1) / sizes) ** 3 * (left[rows] > 0)
        if scores[at := int(scores.argmax())] <= 0:
            break
        bins.append(patterns[at]._replace(pattern=amounts(dict(enumerate(taken[at].tolist())))))
        left[:item_count] -= taken[at]
        left[rows[at]] -= 1
        wanted[at] = max(wanted[at] - 1, TOLERANCE)
    return bins


def _children(
    master: Master,
    relaxed: Relaxed,
    passed: tuple[tuple[int, Amounts], ...],
    discrepancies: int,
    random: Random | None,
) -> Iterator[tuple[Node, tuple[tuple[int, Amounts], ...]]]:
    """Takes the pattern that the program uses most; each one passed over is a discrepancy."""
    amounts = relaxed.amounts
    whole = (amounts + TOLERANCE).astype(np.int64)
    scores = (amounts - whole) * (relaxed.counts.any(axis=1) + 1e-3)
    sure = {at: int(whole[at]) for at in np.flatnonzero(whole).tolist()}
    if master.instance.problem.has_fixed_line:  # Whole bins may be out of order with each other.
        scores, sure = amounts * (relaxed.counts.any(axis=1) + 1e-3), {}
    if not random or random.random() < 0.7:  # Small items are kept for filling the last bins.
        scores /= np.maximum(relaxed.counts.sum(axis=1), 1)
    if random:
        scores *= [random.uniform(0.6, 1) for _ in amounts]
        sure = {at: count for at, count in sure.items() if random.random() < 0.7}
    saved = master.save() if len(passed) < discrepancies else None
    for number in np.argsort(-scores, kind="stable").tolist():
        key = int(relaxed.modes[number]), relaxed.pattern(number)
        if key in passed:
            continue
        chosen = {number: int(whole[number]) + 1} | {
            at: n for at, n in sure.items() if at != number
        }
        bins = (
            (int(relaxed.modes[at]), relaxed.pattern(at), int(relaxed.costs[at]), count)
            for at, count in chosen.items()
        )
        yield with_bins(master.instance, relaxed.node, bins), passed
        passed = (*passed, key)
        if saved is None or len(passed) > discrepancies:
            return
        master.restore(saved)


def dive(
    master: Master,
    node: Node,
    cutoff: int = FAR,
    discrepancies: int = 0,
    random: Random | None = None,
) -> Iterator[int]:
    """Looks for packings below the cutoff. It proves nothing.

    At its first dead end it leaves the instance a draft.
    """
    pending = [iter([(node, tuple[tuple[int, Amounts], ...]())])]
    last: Relaxed | None = None
    has_draft = False
    while pending and min(cutoff, master.instance.cutoff) > node.bound:
        if (child := next(pending[-1], None)) is None:
            pending.pop()
            continue
        relaxed = yield from master.relax(child[0], cutoff)
        if relaxed and not relaxed.is_short:
            if not offer_if_whole(master, relaxed):
                pending.append(_children(master, relaxed, child[1], discrepancies, random))
                last = relaxed
        elif last and not has_draft:
            master.instance.draft, has_draft = _rounded(master, last), True
        yield _STEP_WORK
