"""No two boxes overlap: in some dimension, one ends before the other starts.

When a pair has one way left to lie apart, that way is enforced, as in the decomposition into
pairs. But a pair takes no memory, and only the boxes that have changed are looked at. Partial.
"""

from itertools import combinations

from fzn_solver.engine.builder import Builder, Propagator, literal_fact
from fzn_solver.engine.changes import assign, fail, set_lower, set_upper
from fzn_solver.engine.domains import contains, lower, upper
from fzn_solver.engine.history import because, follows, past_lower, past_upper, root_lower
from fzn_solver.engine.state import DIFFERENT, MEDIUM, NO_RULE, NOWHERE, Engine
from fzn_solver.errors import StowError
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import read_shared
from fzn_solver.native.types import Ints, Struct, ints
from fzn_solver.propagators.comparisons import post_int_lin_le
from fzn_solver.propagators.facts import MODEST, equal, is_modest, require_same_length
from fzn_solver.propagators.scratch import full_worklist, pop, push

# A way for a pair to lie apart is one of these, plus _KINDS times a dimension.
_FIRST_BEFORE, _SECOND_BEFORE, _FIRST_FLAT, _SECOND_FLAT, _KINDS = range(5)
_SEVERAL = -2
# Which term of `start + size <= other start` a change is to.
_START, _SIZE, _OTHER_START, _TERMS = range(4)


class Boxes(Struct):
    """A box is known by its offset in `starts` and `sizes`."""

    starts: Ints
    sizes: Ints
    dimensions: int
    may_be_flat: bool  # Then a box with a size of zero may lie anywhere.
    worklist: Ints


@entry
def notice_box(engine: Engine, boxes: Boxes, tag: int, position: int) -> bool:
    push(boxes.worklist, tag % len(boxes.starts) // boxes.dimensions)
    return True


@inline
def _may_precede(engine: Engine, boxes: Boxes, side: int, other: int) -> bool:
    end = lower(engine, boxes.starts[side]) + lower(engine, boxes.sizes[side])
    return end <= upper(engine, boxes.starts[other])


@inline
def _only_way(engine: Engine, boxes: Boxes, first: int, second: int) -> int:
    """The way that is left, NOWHERE or _SEVERAL."""
    way = NOWHERE
    for axis in range(boxes.dimensions):
        if _may_precede(engine, boxes, first + axis, second + axis):
            if way != NOWHERE:
                return _SEVERAL
            way = _KINDS * axis + _FIRST_BEFORE
        if _may_precede(engine, boxes, second + axis, first + axis):
            if way != NOWHERE:
                return _SEVERAL
            way = _KINDS * axis + _SECOND_BEFORE
    for axis in range(boxes.dimensions if boxes.may_be_flat else 0):
        for kind in range(_FIRST_FLAT, _KINDS):
            if contains(engine, boxes.sizes[(second if kind & 1 else first) + axis], 0):
                if way != NOWHERE:
                    return _SEVERAL
                way = _KINDS * axis + kind
    return way


@inline
def _sides(first: int, second: int, way: int) -> tuple[int, int]:
    """The side that a way is about, and the one that faces it."""
    axis = way // _KINDS
    return (second + axis, first + axis) if way & 1 else (first + axis, second + axis)


@compiled
def _separate(engine: Engine, boxes: Boxes, first: int, second: int, way: int) -> bool:
    detail = _TERMS * (first * len(boxes.starts) + second)
    if way == NOWHERE:
        return fail(engine, detail)
    side, other = _sides(first, second, way)
    start, size, other_start = boxes.starts[side], boxes.sizes[side], boxes.starts[other]
    detail += _TERMS * len(boxes.starts) * len(boxes.starts) * (way + 1)
    if way % _KINDS >= _FIRST_FLAT:
        return assign(engine, size, 0, detail)
    low, least, high = lower(engine, start), lower(engine, size), upper(engine, other_start)
    return (
        set_lower(engine, other_start, low + least, detail + _OTHER_START)
        and set_upper(engine, start, high - least, detail + _START)
        and set_upper(engine, size, high - low, detail + _SIZE)
    )


@entry
def filter_boxes(engine: Engine, boxes: Boxes) -> bool:
    while boxes.worklist[0] > 0 and not read_shared(engine.stop, 0):
        first = boxes.dimensions * pop(boxes.worklist)
        engine.work += 3 * len(boxes.starts)
        for second in range(0, len(boxes.starts), boxes.dimensions):
            way = _only_way(engine, boxes, first, second)
            if (
                way != _SEVERAL
                and second != first
                and not _separate(engine, boxes, first, second, way)
            ):
                return False
    return True


@inline
def _split(boxes: Boxes, detail: int) -> tuple[int, int, int]:
    pair, count = detail // _TERMS, len(boxes.starts)
    return pair // count % count, pair % count, pair // count // count - 1


@compiled
def _because_no_other_way(engine: Engine, boxes: Boxes, first: int, second: int, kept: int) -> None:
    for way in range(_KINDS * boxes.dimensions):
        side, other = _sides(first, second, way)
        start, size, other_start = boxes.starts[side], boxes.sizes[side], boxes.starts[other]
        if way == kept:
            continue
        if way % _KINDS >= _FIRST_FLAT:
            if boxes.may_be_flat:
                because(engine, size + DIFFERENT, 0)
            continue
        least, high = past_lower(engine, size), past_upper(engine, other_start)
        # Any limit between the two bounds will do. At a root bound, one fact comes free.
        limit = past_lower(engine, start) + least - 1
        if high < root_lower(engine, start) + least:
            limit = root_lower(engine, start) + least - 1
        elif limit < -root_lower(engine, other_start ^ 1):
            limit = (limit + high) >> 1
        because(engine, size, least)
        because(engine, start, limit + 1 - least)
        because(engine, other_start ^ 1, -limit)


@entry
def explain_boxes(engine: Engine, boxes: Boxes, head: int, value: int, detail: int) -> None:
    first, second, way = _split(boxes, detail)
    _because_no_other_way(engine, boxes, first, second, way)
    if way == NOWHERE or way % _KINDS >= _FIRST_FLAT:
        return
    side, other = _sides(first, second, way)
    start, size, other_start = boxes.starts[side], boxes.sizes[side], boxes.starts[other]
    known = start if detail % _TERMS == _SIZE else size
    because(engine, known, past_lower(engine, known))
    source = start if detail % _TERMS == _OTHER_START else other_start ^ 1
    because(engine, source, value - past_lower(engine, known))


@entry
def trace_boxes(engine: Engine, boxes: Boxes, head: int, detail: int) -> int:
    first, second, way = _split(boxes, detail)
    if way % _KINDS >= _FIRST_FLAT:
        return NO_RULE
    _because_no_other_way(engine, boxes, first, second, way)
    side, other = _sides(first, second, way)
    if detail % _TERMS != _START:
        follows(engine, boxes.starts[side], 1)
    if detail % _TERMS != _SIZE:
        follows(engine, boxes.sizes[side], 1)
    if detail % _TERMS != _OTHER_START:
        follows(engine, boxes.starts[other] ^ 1, 1)
    return 1


BOXES = Propagator(filter_boxes, explain_boxes, notice_box, MEDIUM, trace_boxes)


def _post_pair(builder: Builder, sides: list[tuple[int, int, int]], may_be_flat: bool) -> None:
    """For numbers too large to add. Each side has a start, a size and the start that faces it."""
    ways = [equal(size, 0) for _, size, _ in sides if may_be_flat]
    for terms in sides:
        before = builder.variable(0, 1)
        post_int_lin_le(builder, (1, 1, -1), terms, 0, before, before ^ 1)
        ways.append(literal_fact(before))
    builder.add_clause(*ways)


def post_diffn(
    builder: Builder,
    starts: list[int],
    sizes: list[int],
    dimensions: int,
    may_be_flat: bool = False,
) -> None:
    require_same_length("diffn", starts, sizes)
    if dimensions < 1 or len(starts) % dimensions:
        raise StowError(f"diffn cannot make boxes of {dimensions} sides from {len(starts)}")
    offsets = range(0, len(starts), dimensions)
    if len(offsets) < 2:
        return
    details = _TERMS * len(starts) ** 2 * (_KINDS * dimensions + 1)
    if details < MODEST and all(is_modest(builder, x) for x in (*starts, *sizes)):
        boxes = Boxes(
            starts=ints(starts),
            sizes=ints(sizes),
            dimensions=dimensions,
            may_be_flat=may_be_flat,
            worklist=full_worklist(len(offsets)),
        )
        if may_be_flat:
            builder.add(BOXES, boxes, on_bounds=starts, on_domain=sizes)
        else:
            builder.add(BOXES, boxes, on_lower=sizes, on_bounds=starts)
        return
    for pair in combinations(offsets, 2):
        sides = [
            (starts[box + axis], sizes[box + axis], starts[other + axis])
            for box, other in (pair, pair[::-1])
            for axis in range(dimensions)
        ]
        _post_pair(builder, sides, may_be_flat)


def post_diffn_nonstrict(
    builder: Builder, starts: list[int], sizes: list[int], dimensions: int
) -> None:
    post_diffn(builder, starts, sizes, dimensions, may_be_flat=True)
