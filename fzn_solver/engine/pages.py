"""The removed values of domains that have no bitset, in hashed pages of 64 values.

A page comes with its first hole and goes with it, so the pages form a stack. Page zero has no
holes, and stands for every page that does not exist.
"""

from fzn_solver.engine.state import (
    GROW_PAGE_BUCKETS,
    GROW_PAGE_POSITIONS,
    GROW_PAGES,
    NEWEST_PAGE,
    Engine,
    grow,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import count_bits, shift_right, wrapping_add, wrapping_multiply

# A page holds the values from 64 * BLOCK on. _ORDINAL counts the older pages of its variable,
# and in the newest of them _TOTAL counts the holes of all.
BITS, BLOCK, _VARIABLE, _NEXT_IN_BUCKET, _OLDER, _ORDINAL, _TOTAL = range(7)
PAGE_WORDS = 8
_GOLDEN_RATIO = -0x61C8864680B583EB


@inline
def _bucket(engine: Engine, x: int, block: int) -> int:
    mixed = wrapping_multiply(wrapping_add(block, x << 24), _GOLDEN_RATIO)
    return shift_right(mixed, 36) & (len(engine.page_buckets) - 1)


@inline
def find_page(engine: Engine, x: int, block: int) -> int:
    page = engine.domains[x + NEWEST_PAGE]
    if page <= 0:
        return 0
    if engine.pages[page + BLOCK] == block:
        return page
    page = engine.page_buckets[_bucket(engine, x, block)]
    while page != 0 and (
        engine.pages[page + BLOCK] != block or engine.pages[page + _VARIABLE] != x
    ):
        page = engine.pages[page + _NEXT_IN_BUCKET]
    return page


@inline
def position_index(page: int, value: int) -> int:
    """The place of a hole in `page_positions`."""
    return page * (64 // PAGE_WORDS) + (value & 63)


@inline
def _link(engine: Engine, page: int) -> None:
    bucket = _bucket(engine, engine.pages[page + _VARIABLE], engine.pages[page + BLOCK])
    engine.pages[page + _NEXT_IN_BUCKET] = engine.page_buckets[bucket]
    engine.page_buckets[bucket] = page


@compiled
def _add_page(engine: Engine, x: int, block: int) -> int:
    page = engine.pages_size
    engine.pages_size += PAGE_WORDS
    if engine.pages_size > len(engine.pages):
        grow(engine, GROW_PAGES, engine.pages_size)
    if position_index(engine.pages_size, 0) > len(engine.page_positions):
        grow(engine, GROW_PAGE_POSITIONS, position_index(engine.pages_size, 0))
    if 2 * page > PAGE_WORDS * len(engine.page_buckets):
        grow(engine, GROW_PAGE_BUCKETS, 2 * len(engine.page_buckets))
        for bucket in range(len(engine.page_buckets)):
            engine.page_buckets[bucket] = 0
        for other in range(PAGE_WORDS, page, PAGE_WORDS):
            _link(engine, other)
    older = engine.domains[x + NEWEST_PAGE]
    words = engine.pages[page:]
    words[BITS] = 0
    words[BLOCK] = block
    words[_VARIABLE] = x
    words[_OLDER] = older
    words[_ORDINAL] = engine.pages[older + _ORDINAL] + 1 if older > 0 else 0
    words[_TOTAL] = engine.pages[older + _TOTAL] if older > 0 else 0
    engine.domains[x + NEWEST_PAGE] = page
    _link(engine, page)
    return page


@inline
def add_hole(engine: Engine, x: int, value: int) -> int:
    """Returns the hole's page."""
    page = find_page(engine, x, value >> 6)
    if page == 0:
        page = _add_page(engine, x, value >> 6)
    engine.pages[page + BITS] |= 1 << (value & 63)
    engine.pages[engine.domains[x + NEWEST_PAGE] + _TOTAL] += 1
    return page


@inline
def drop_hole(engine: Engine, x: int, page: int, value: int) -> None:
    """Takes back the latest hole of all."""
    words = engine.pages[page:]
    words[BITS] &= ~(1 << (value & 63))
    engine.pages[engine.domains[x + NEWEST_PAGE] + _TOTAL] -= 1
    if words[BITS] == 0:
        engine.pages_size = page
        engine.page_buckets[_bucket(engine, x, words[BLOCK])] = words[_NEXT_IN_BUCKET]
        engine.domains[x + NEWEST_PAGE] = words[_OLDER]
        if words[_OLDER] > 0:
            engine.pages[words[_OLDER] + _TOTAL] = words[_TOTAL]


@compiled
def next_page(engine: Engine, x: int, first: int, last: int, page: int) -> int:
    """Walks the pages of x that meet first..last, in no set order, from page zero back to it.

    It goes by the span or by the variable's pages, whichever is shorter.
    """
    newest = engine.domains[x + NEWEST_PAGE]
    if newest <= 0:
        return 0
    low, high = first >> 6, last >> 6
    if high - low < engine.pages[newest + _ORDINAL] >> 1:
        for block in range(engine.pages[page + BLOCK] + 1 if page else low, high + 1):
            found = find_page(engine, x, block)
            if found != 0:
                return found
        return 0
    page = engine.pages[page + _OLDER] if page else newest
    while page > 0 and not low <= engine.pages[page + BLOCK] <= high:
        page = engine.pages[page + _OLDER]
    return max(page, 0)


@inline
def page_bits(engine: Engine, page: int, first: int, last: int) -> int:
    """The holes that lie in first..last, of a page that meets that span."""
    word = engine.pages[page + BITS]
    if engine.pages[page + BLOCK] == first >> 6:
        word &= -1 << (first & 63)
    if engine.pages[page + BLOCK] == last >> 6:
        word &= shift_right(-1, 63 - (last & 63))
    return word


@compiled
def _count_in_pages(engine: Engine, x: int, first: int, last: int) -> int:
    count = 0
    page = next_page(engine, x, first, last, 0)
    while page != 0:
        count += count_bits(page_bits(engine, page, first, last))
        page = next_page(engine, x, first, last, page)
    return count


@compiled
def count_removed(engine: Engine, x: int, first: int, last: int) -> int:
    """The holes in first..last. Where that is nearly all of the domain, it counts the others."""
    newest = engine.domains[x + NEWEST_PAGE]
    if newest <= 0:
        return 0
    low, high = engine.initial[x], -engine.initial[x + 1]
    outside = (first >> 6) - (low >> 6) + (high >> 6) - (last >> 6)
    if outside >= min((last >> 6) - (first >> 6), engine.pages[newest + _ORDINAL] >> 1):
        return _count_in_pages(engine, x, first, last)
    count = engine.pages[newest + _TOTAL]
    if low < first:
        count -= _count_in_pages(engine, x, low, first - 1)
    return count - _count_in_pages(engine, x, last + 1, high) if last < high else count
