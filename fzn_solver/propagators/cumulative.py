"""At no time do the running tasks demand more than the capacity.

Time-tabling over the parts of tasks that surely run. It moves starts, and bounds durations,
demands and the capacity. Explanations name as little time as they can (Schutt, Feydy, Stuckey
and Wallace 2011). A task stays out of the profile while its numbers are too large to add safely,
and is then checked once it has a start. If they can only be large, the constraint is decomposed.
"""

from collections.abc import Sequence
from typing import NamedTuple

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import set_lower, set_upper
from fzn_solver.engine.domains import is_fixed, lower, upper
from fzn_solver.engine.history import because, because_lower, because_scope, past_lower, past_upper
from fzn_solver.engine.state import MEDIUM, NOWHERE, Engine
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import INFINITY, saturating_add
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.boolean import post_bool_and
from fzn_solver.propagators.comparisons import post_int_le, post_int_lin_le, post_sum_at_most
from fzn_solver.propagators.facts import require_same_length
from fzn_solver.propagators.product import post_int_times
from fzn_solver.propagators.scratch import first_reaching, sort_by

# Divided among the tasks, it limits each duration and demand, so that sums and details fit.
_BUDGET = 1 << 58
_FARTHEST = 1 << 61  # Of starts.
_HORIZON = _FARTHEST + 3 * _BUDGET

# A detail is a rule, then the task, then a time less a bound of the task's start: the upper
# one for the first two rules, and else the lower one.
_CAPACITY, _LATEST, _EARLIEST, _DURATION, _DEMAND, _ALONE, _EXACT = range(7)
_RULE_BITS = 3


class Task(NamedTuple):
    start: int
    duration: int
    demand: int


class Timetable(Struct):
    starts: Ints
    durations: Ints
    demands: Ints
    capacity: int
    task_bits: int  # In a detail.
    # The rest is scratch. The sure part of task i has the events 2i and 2i + 1.
    moments: Ints  # By event.
    steps: Ints  # By event: the change of height.
    order: Ints
    times: Ints  # Segment k runs from times[k] until times[k + 1].
    heights: Ints


@inline
def _detail(table: Timetable, rule: int, task: int, time: int) -> int:
    return rule + (task + time * (1 << table.task_bits)) * (1 << _RULE_BITS)


@inline
def _largest(table: Timetable) -> int:
    return _BUDGET >> table.task_bits


@inline
def _is_near(time: int) -> bool:
    return -_FARTHEST < time < _FARTHEST


@inline
def _is_light(engine: Engine, table: Timetable, task: int) -> bool:
    size = max(lower(engine, table.durations[task]), lower(engine, table.demands[task]))
    return size < _largest(table)


@inline
def _is_tabled(engine: Engine, table: Timetable, task: int) -> bool:
    start = table.starts[task]
    is_near = _is_near(lower(engine, start)) and _is_near(upper(engine, start))
    return is_near and _is_light(engine, table, task)


@compiled
def _build_profile(engine: Engine, table: Timetable) -> int:
    """Returns the number of segments."""
    moments, steps, times, heights = table.moments, table.steps, table.times, table.heights
    for task in range(len(table.starts)):
        start = table.starts[task]
        moments[2 * task] = upper(engine, start)
        moments[2 * task + 1] = saturating_add(
            lower(engine, start), lower(engine, table.durations[task])
        )
        is_sure = moments[2 * task] < moments[2 * task + 1] and _is_tabled(engine, table, task)
        steps[2 * task] = lower(engine, table.demands[task]) if is_sure else 0
        steps[2 * task + 1] = -steps[2 * task]
    sort_by(table.order, moments)
    last = 0
    times[0], heights[0] = -_HORIZON, 0
    for event in table.order:
        if steps[event] != 0:
            if moments[event] != times[last]:
                last += 1
                times[last], heights[last] = moments[event], heights[last - 1]
            heights[last] += steps[event]
    times[last + 1] = _HORIZON
    return last + 1


@inline
def _room(engine: Engine, table: Timetable, task: int, segment: int) -> int:
    """What the other tasks leave of the capacity."""
    is_own = table.moments[2 * task] <= table.times[segment] < table.moments[2 * task + 1]
    others = table.heights[segment] - (table.steps[2 * task] if is_own else 0)
    return upper(engine, table.capacity) - others


@inline
def _blocks(engine: Engine, table: Timetable, task: int, segment: int) -> bool:
    demand = lower(engine, table.demands[task])
    return table.heights[segment] > 0 and _room(engine, table, task, segment) < demand


@compiled
def _delay_start(engine: Engine, table: Timetable, task: int, times: Ints, duration: int) -> bool:
    start = table.starts[task]
    segment = first_reaching(times, lower(engine, start) + 1) - 1
    while _is_near(lower(engine, start)) and times[segment] < lower(engine, start) + duration:
        end = times[segment + 1]
        if end > lower(engine, start) and _blocks(engine, table, task, segment):
            detail = _detail(table, _EARLIEST, task, end - lower(engine, start))
            if not set_lower(engine, start, end, detail):
                return False
        segment += 1
    return True


@compiled
def _hasten_start(engine: Engine, table: Timetable, task: int, times: Ints, duration: int) -> bool:
    start = table.starts[task]
    segment = first_reaching(times, upper(engine, start) + duration) - 1
    while _is_near(upper(engine, start)) and times[segment + 1] > upper(engine, start):
        begin = times[segment]
        if begin - duration < upper(engine, start) and _blocks(engine, table, task, segment):
            detail = _detail(table, _LATEST, task, begin - upper(engine, start))
            if not set_upper(engine, start, begin - duration, detail):
                return False
        segment -= 1
    return True


@compiled
def _move_start(engine: Engine, table: Timetable, task: int, times: Ints) -> bool:
    start, duration = table.starts[task], lower(engine, table.durations[task])
    demand = lower(engine, table.demands[task])
    if not set_lower(engine, table.capacity, demand, _detail(table, _ALONE, task, 0)):
        return False
    if duration >= _largest(table):
        return True
    if _is_near(lower(engine, start)) and not _delay_start(engine, table, task, times, duration):
        return False
    return not _is_near(upper(engine, start)) or _hasten_start(engine, table, task, times, duration)


@compiled
def _shrink_task(engine: Engine, table: Timetable, task: int, times: Ints) -> bool:
    start, duration, demand = table.starts[task], table.durations[task], table.demands[task]
    segment = first_reaching(times, upper(engine, start) + 1) - 1
    reach = lower(engine, start) + min(upper(engine, duration), _largest(table))
    while max(times[segment], lower(engine, start)) < reach:
        time = max(times[segment], lower(engine, start))
        room = _room(engine, table, task, segment)
        if room < lower(engine, demand):
            longest = time - lower(engine, start)
            return set_upper(engine, duration, longest, _detail(table, _DURATION, task, longest))
        time = max(time, upper(engine, start))
        is_sure = time < lower(engine, start) + lower(engine, duration)
        if is_sure and not set_upper(
            engine, demand, room, _detail(table, _DEMAND, task, time - lower(engine, start))
        ):
            return False
        segment += 1
    return True


@compiled
def _check_each_start(engine: Engine, table: Timetable) -> bool:
    """Adds up the demands at each fixed start, with no limit on the numbers."""
    engine.work += 4 * len(table.starts) * len(table.starts)
    for start in table.starts:
        time, height = lower(engine, start), 0
        for task in range(len(table.starts) if is_fixed(engine, start) else 0):
            begin = lower(engine, table.starts[task])
            end = saturating_add(begin, lower(engine, table.durations[task]))
            if is_fixed(engine, table.starts[task]) and begin <= time < end:
                height = saturating_add(height, lower(engine, table.demands[task]))
        if not set_lower(engine, table.capacity, height, _EXACT):
            return False
    return True


@compiled
def _raise_capacity(engine: Engine, table: Timetable, peak: int) -> bool:
    if table.heights[peak] <= lower(engine, table.capacity):
        return True
    task = 0  # One whose sure part begins with the peak.
    while table.steps[2 * task] == 0 or table.moments[2 * task] != table.times[peak]:
        task += 1
    return set_lower(
        engine, table.capacity, table.heights[peak], _detail(table, _CAPACITY, task, 0)
    )


@entry
def filter_timetable(engine: Engine, table: Timetable) -> bool:
    for task in range(len(table.starts)):
        if is_fixed(engine, table.starts[task]) and not _is_tabled(engine, table, task):
            if not _check_each_start(engine, table):
                return False
            break
    count = _build_profile(engine, table)
    engine.work += 30 * len(table.starts)
    peak = 0
    for segment in range(count):
        peak = segment if table.heights[segment] > table.heights[peak] else peak
    height = table.heights[peak]
    if not _raise_capacity(engine, table, peak):
        return False
    times = table.times[: count + 1]
    for task in range(len(table.starts)):
        duration, demand = table.durations[task], table.demands[task]
        if saturating_add(height, upper(engine, demand)) <= upper(engine, table.capacity):
            continue
        is_movable = not is_fixed(engine, table.starts[task]) and lower(engine, duration) > 0
        if is_movable and not _move_start(engine, table, task, times):
            return False
        is_rigid = is_fixed(engine, duration) and is_fixed(engine, demand)
        is_shrinkable = not is_rigid and _is_tabled(engine, table, task)
        if is_shrinkable and not _shrink_task(engine, table, task, times):
            return False
    return True


@compiled
def _because_running(engine: Engine, table: Timetable, task: int, first: int, last: int) -> None:
    """Names why a task starts by `first` and runs past `last`."""
    because(engine, table.starts[task] ^ 1, -first)
    earliest = saturating_add(last + 1, -past_lower(engine, table.durations[task]))
    because(engine, table.starts[task], max(earliest, 1 - INFINITY))
    because_lower(engine, table.durations[task])


@compiled
def _because_height(
    engine: Engine, table: Timetable, skipped: int, first: int, last: int, height: int
) -> None:
    """Names other tasks that demand `height` throughout first..last."""
    for task in range(len(table.starts)):
        start = table.starts[task]
        if height <= 0:
            return
        if (
            task == skipped
            or past_upper(engine, start) > first
            or past_lower(engine, start) == -INFINITY
        ):
            continue
        demand = min(height, past_lower(engine, table.demands[task]))
        end = saturating_add(past_lower(engine, start), past_lower(engine, table.durations[task]))
        if demand and end > last:
            _because_running(engine, table, task, first, last)
            because(engine, table.demands[task], demand)
            height -= demand


@entry
def explain_timetable(engine: Engine, table: Timetable, head: int, value: int, detail: int) -> None:
    rule, task = detail & 7, (detail >> _RULE_BITS) & ((1 << table.task_bits) - 1)
    start, duration = table.starts[task], table.durations[task]
    engine.work += 8 * len(table.starts)
    if rule == _EXACT:
        because_scope(engine)
        return
    if rule == _ALONE:
        because(engine, duration, 1)
        because(engine, table.demands[task], value)
        return
    time = past_upper(engine, start) if rule <= _LATEST else past_lower(engine, start)
    time += detail >> (_RULE_BITS + table.task_bits)
    if rule == _CAPACITY:
        _because_height(engine, table, NOWHERE, time, time, value)
        return
    first = last = time
    if rule == _DEMAND:
        demand = 1 - value
        _because_running(engine, table, task, time, time)
    else:
        demand = past_lower(engine, table.demands[task])
        because(engine, table.demands[task], demand)
        if rule == _EARLIEST:
            last = time - 1
            first = min(last, past_lower(engine, start) + past_lower(engine, duration) - 1)
            because(engine, start, first + 1 - past_lower(engine, duration))
        else:
            last = max(time, past_upper(engine, start))
            because(engine, start ^ 1, -last)
        because_lower(engine, start if rule == _DURATION else duration)
    because_lower(engine, table.capacity ^ 1)
    height = past_upper(engine, table.capacity) + 1 - demand
    _because_height(engine, table, task, first, last, height)


TIMETABLE = Propagator(filter_timetable, explain_timetable, priority=MEDIUM)


def fits_timetable(builder: Builder, tasks: Sequence[Task]) -> bool:
    """Whether every task may have numbers that the profile can hold."""
    largest = _BUDGET >> len(tasks).bit_length()
    return all(
        max(builder.lower(start), -builder.upper(start)) < _FARTHEST
        and max(builder.lower(duration), builder.lower(demand)) < largest
        for start, duration, demand in tasks
    )


def add_timetable(builder: Builder, tasks: Sequence[Task], capacity: int) -> None:
    """Takes one or more tasks that fit, with no negative duration or demand."""
    starts, durations, demands = zip(*tasks, strict=True)
    events = 2 * len(tasks)
    table = Timetable(
        starts=ints(starts),
        durations=ints(durations),
        demands=ints(demands),
        capacity=capacity,
        task_bits=len(tasks).bit_length(),
        moments=zeros(events),
        steps=zeros(events),
        order=ints(range(events)),
        times=zeros(events + 2),
        heights=zeros(events + 1),
    )
    builder.add(TIMETABLE, table, (capacity ^ 1, *durations, *demands), on_bounds=starts)


def _demand_at(builder: Builder, task: Task, time: int) -> int:
    has_begun, goes_on, is_running = (builder.variable(0, 1) for _ in range(3))
    post_int_le(builder, task.start, time, has_begun, has_begun ^ 1)
    terms = time, task.start, task.duration
    post_int_lin_le(builder, (1, -1, -1), terms, -1, goes_on, goes_on ^ 1)
    post_bool_and(builder, has_begun, goes_on, is_running, is_running ^ 1)
    demand = builder.variable(0, builder.upper(task.demand))
    post_int_times(builder, is_running, task.demand, demand)
    return demand


def post_cumulative(
    builder: Builder, starts: list[int], durations: list[int], demands: list[int], capacity: int
) -> None:
    require_same_length("cumulative", starts, durations, demands)
    for x in (*durations, *demands, capacity) if starts else ():
        builder.restrict(x, 0, INFINITY)
    tasks = [
        task
        for task in map(Task, starts, durations, demands)
        if builder.upper(task.duration) > 0 and builder.upper(task.demand) > 0
    ]
    if tasks and fits_timetable(builder, tasks):
        add_timetable(builder, tasks, capacity)
        return
    for task in tasks:
        used = [_demand_at(builder, other, task.start) for other in tasks]
        post_sum_at_most(builder, [-1] + [1] * len(used), [capacity, *used], 0)
