"""Picks the nogoods that an engine offers to the others: a steady part of them, the best."""

from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled
from fzn_solver.search.state import Search

_LONGEST = 2 * 40  # In words.
_ALWAYS = 2 * 2
_LEVEL_WORDS = 8  # One more level counts as much as four more facts.
_STEP = 0.5


@compiled
def offer_nogood(engine: Engine, search: Search, glue: int) -> None:
    """Takes the nogood just learned, which must rest on no assumption."""
    size = engine.nogood_size
    if size > _ALWAYS:
        # The bar settles where the wanted part of all nogoods passes under it.
        is_good = size <= _LONGEST and size + _LEVEL_WORDS * glue <= search.bar
        search.bar += _STEP * (search.given_part - is_good) / search.given_part
        search.bar = min(search.bar, _LONGEST * (1 + _LEVEL_WORDS / 2))
        if not is_good:
            return
    words = search.outbox[search.outbox_size :]
    if size >= len(words):
        return
    for offset in range(0, size, 2):
        if engine.nogood[offset] >= search.common_heads:
            return
        words[offset + 1] = engine.nogood[offset]
        words[offset + 2] = engine.nogood[offset + 1]
    words[0] = size
    search.outbox_size += size + 1
    search.outbox_count += 1
