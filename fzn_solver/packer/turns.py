"""Shares work between searches that are generators of the work that they do."""

from collections.abc import Iterator


def take_turns(*shares: tuple[float, Iterator[int]]) -> Iterator[int]:
    """Runs the searches side by side, in proportion to their shares, until all have ended."""
    spent = dict.fromkeys(range(len(shares)), 0.0)
    while spent:
        turn = min(spent, key=spent.__getitem__)
        share, search = shares[turn]
        work = next(search, None)
        if work is None:
            del spent[turn]
        else:
            spent[turn] += work / share
            yield work


def up_to(allowance: int, search: Iterator[int]) -> Iterator[int]:
    """Runs a search until it has done that much work. It can be resumed later."""
    for work in search:
        yield work
        allowance -= work
        if allowance <= 0:
            return
