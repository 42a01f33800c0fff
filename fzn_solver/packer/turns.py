"""Shares work between searches that are generators of the work that they do."""

from collections.abc import Callable, Iterator

_PATIENCE = 60_000_000  # Work with no gain, which halves a fading share.
_MOST_FADING = 6


class Fading:
    """A share that falls while the cost stays as it is, once another search can find too."""

    def __init__(
        self, share: float, cost: Callable[[], int], has_rival: Callable[[], bool]
    ) -> None:
        self._share, self._cost, self._has_rival = share, cost, has_rival
        self._last, self._fruitless = cost(), 0

    def after(self, work: int) -> float:
        has_gained, self._last = self._cost() < self._last, self._cost()
        self._fruitless = 0 if has_gained else self._fruitless + work * self._has_rival()
        return self._share / min(1 + self._fruitless / _PATIENCE, _MOST_FADING)


def take_turns(*shares: tuple[float | Fading, Iterator[int]]) -> Iterator[int]:
    """Runs the searches side by side, in proportion to their shares, until all have ended."""
    spent = dict.fromkeys(range(len(shares)), 0.0)
    while spent:
        turn = min(spent, key=spent.__getitem__)
        share, search = shares[turn]
        work = next(search, None)
        if work is None:
            del spent[turn]
        else:
            spent[turn] += work / (share.after(work) if isinstance(share, Fading) else share)
            yield work


def up_to(allowance: int, search: Iterator[int]) -> Iterator[int]:
    """Runs a search until it has done that much work. It can be resumed later."""
    for work in search:
        yield work
        allowance -= work
        if allowance <= 0:
            return
