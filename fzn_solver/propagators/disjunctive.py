"""No two tasks overlap.

A Boolean orders each pair, which gives learning short reasons; many tasks use a timetable
instead. Edge finding (Nuijten 1994) works on the shortest durations, and rests while it finds
nothing.
"""

from itertools import combinations

from fzn_solver.engine.builder import Builder, Propagator, literal_fact
from fzn_solver.engine.changes import fail, set_lower
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.history import because, past_lower, past_upper
from fzn_solver.engine.state import DEAR, FAILURE, Engine
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.comparisons import post_int_lin_le
from fzn_solver.propagators.cumulative import Task, add_timetable, fits_timetable
from fzn_solver.propagators.facts import at_most, magnitude, require_same_length
from fzn_solver.propagators.scratch import is_resting, note_outcome, rest_longer, sort_by

_MOST_ORDERED_TASKS = 100
_MOST_EDGE_TASKS = 1000
_PAIRS_FOR_A_REST = 4096  # Edge finding is quadratic, so with many tasks it rests sooner.
_LARGEST = 1 << 40  # Of the numbers that edge finding takes.
_LONG_AGO = -(1 << 61)

# A detail is the direction of time, then the task, then the deadline of the set of tasks.
_DEADLINE_SHIFT = 12


class Machine(Struct):
    starts: Ints
    durations: Ints  # Positive numbers.
    record: Ints
    # Scratch, in the direction of time at hand: with a sign of one, it runs backwards.
    releases: Ints
    deadlines: Ints
    due: Ints
    orders: Ints  # The tasks by release, for each direction.


@compiled
def _order_by_release(machine: Machine, sign: int) -> Ints:
    order = machine.orders[sign * len(machine.starts) : (sign + 1) * len(machine.starts)]
    sort_by(order, machine.releases)
    return order


@compiled
def _find_edges(engine: Engine, machine: Machine, order: Ints, sign: int, deadline: int) -> bool:
    """Puts after all tasks due by the deadline each task that cannot also be done by then."""
    releases, durations, deadlines = machine.releases, machine.durations, machine.deadlines
    detail = deadline * (1 << _DEADLINE_SHIFT) + sign
    completion, load = _LONG_AGO, 0
    for task in order:
        if deadlines[task] <= deadline:
            completion = max(completion, releases[task]) + durations[task]
            load += durations[task]
    if completion > deadline:
        return fail(engine, detail)
    busy_until = _LONG_AGO
    for task in order:
        reach = max(busy_until, releases[task] + load) if load > 0 else busy_until
        if deadlines[task] <= deadline:
            busy_until = reach
            load -= durations[task]
        elif reach + durations[task] > deadline:
            earliest = completion + sign * durations[task]
            if not set_lower(engine, machine.starts[task] ^ sign, earliest, detail + 2 * task):
                return False
    return True


@compiled
def _filter_direction(engine: Engine, machine: Machine, sign: int) -> bool:
    for task in range(len(machine.starts)):
        x, duration = machine.starts[task] ^ sign, machine.durations[task]
        machine.releases[task] = lower(engine, x) - sign * duration
        machine.deadlines[task] = upper(engine, x) + (1 - sign) * duration
    order = _order_by_release(machine, sign)
    for deadline in machine.deadlines:
        if not _find_edges(engine, machine, order, sign, deadline):
            return False
    return True


@entry
def filter_edges(engine: Engine, machine: Machine) -> bool:
    if is_resting(engine, machine.record):
        return True
    engine.work += 6 * len(machine.starts) * len(machine.starts)
    trail_size = engine.trail_size
    is_consistent = _filter_direction(engine, machine, 0) and _filter_direction(engine, machine, 1)
    has_pruned = not is_consistent or engine.trail_size > trail_size
    note_outcome(machine.record, has_pruned)
    if not has_pruned:
        rest_longer(machine.record, len(machine.starts) * len(machine.starts) // _PAIRS_FOR_A_REST)
    return is_consistent


@compiled
def _latest_block(machine: Machine, due: Ints, latest: int, cap: int, end: int) -> tuple[int, int]:
    """The last place, up to `latest`, from which the due tasks last until `end` even if they
    start at `cap`; and the earliest start that still does so."""
    load = 0
    for place in range(len(due) - 1, -1, -1):
        load += machine.durations[due[place]]
        if place <= latest and min(cap, machine.releases[due[place]]) + load >= end:
            return place, end - load
    return 0, _LONG_AGO


@entry
def explain_edges(engine: Engine, machine: Machine, head: int, value: int, detail: int) -> None:
    sign, deadline = detail & 1, detail >> _DEADLINE_SHIFT
    pushed = -1 if head == FAILURE else (detail % (1 << _DEADLINE_SHIFT)) >> 1
    engine.work += 30 * len(machine.starts)
    for task in range(len(machine.starts)):
        x, duration = machine.starts[task] ^ sign, machine.durations[task]
        machine.releases[task] = past_lower(engine, x) - sign * duration
    count = 0
    for task in _order_by_release(machine, sign):
        latest_start = past_upper(engine, machine.starts[task] ^ sign)
        if task != pushed and latest_start + (1 - sign) * machine.durations[task] <= deadline:
            machine.due[count] = task
            count += 1
    due = machine.due[:count]
    # The inner block ends last, and gives the bound. The outer one leaves no room for the task.
    end = _LONG_AGO
    for task in due:
        end = max(end, machine.releases[task]) + machine.durations[task]
    end = deadline + 1 if head == FAILURE else end
    inner, inner_start = _latest_block(machine, due, count, INFINITY, end)
    outer, outer_start = inner, inner_start
    if head != FAILURE:
        duration, release = machine.durations[pushed], machine.releases[pushed]
        inner_start -= end - (value - sign * duration)
        outer, outer_start = _latest_block(machine, due, inner, release, deadline + 1 - duration)
        because(engine, head, outer_start + sign * duration)
    for place in range(outer, count):
        x, duration = machine.starts[due[place]] ^ sign, machine.durations[due[place]]
        release = max(inner_start, outer_start) if place >= inner else outer_start
        because(engine, x, release + sign * duration)
        because(engine, x ^ 1, (1 - sign) * duration - deadline)


EDGES = Propagator(filter_edges, explain_edges, priority=DEAR)


def _add_edge_finding(builder: Builder, tasks: list[Task]) -> None:
    starts = [task.start for task in tasks]
    machine = Machine(
        starts=ints(starts),
        durations=ints([builder.lower(task.duration) for task in tasks]),
        record=zeros(2),
        releases=zeros(len(tasks)),
        deadlines=zeros(len(tasks)),
        due=zeros(len(tasks)),
        orders=ints([*range(len(tasks))] * 2),
    )
    builder.add(EDGES, machine, on_bounds=starts)


def _post_before(builder: Builder, task: Task, other: Task, if_true: int, if_false: int) -> None:
    terms = task.start, task.duration, other.start
    post_int_lin_le(builder, (1, 1, -1), terms, 0, if_true, if_false)


def _post_apart(builder: Builder, task: Task, other: Task, is_strict: bool) -> None:
    before = builder.variable(0, 1)
    if builder.lower(task.duration) > 0 and builder.lower(other.duration) > 0:
        _post_before(builder, task, other, before, builder.true ^ 1)
        _post_before(builder, other, task, before ^ 1, builder.true ^ 1)
        return
    after = builder.variable(0, 1)
    _post_before(builder, task, other, before, before ^ 1)
    _post_before(builder, other, task, after, after ^ 1)
    excuses = [] if is_strict else [at_most(task.duration, 0), at_most(other.duration, 0)]
    builder.add_clause(literal_fact(before), literal_fact(after), *excuses)


def post_disjunctive(
    builder: Builder, starts: list[int], durations: list[int], is_strict: bool = False
) -> None:
    require_same_length("disjunctive", starts, durations)
    for duration in durations:
        builder.restrict(duration, 0, INFINITY)
    tasks = [Task(*pair, builder.true) for pair in zip(starts, durations, strict=True)]
    lasting = [task for task in tasks if builder.lower(task.duration) > 0]
    is_many = len(tasks) > _MOST_ORDERED_TASKS
    if is_many and fits_timetable(builder, tasks) and (not is_strict or lasting == tasks):
        add_timetable(builder, tasks, builder.true)
    else:
        for task, other in combinations(tasks, 2):
            _post_apart(builder, task, other, is_strict)
    is_small = all(magnitude(builder, x) < _LARGEST for task in lasting for x in task)
    if is_small and 2 < len(lasting) <= _MOST_EDGE_TASKS:
        _add_edge_finding(builder, lasting)


def post_disjunctive_strict(builder: Builder, starts: list[int], durations: list[int]) -> None:
    post_disjunctive(builder, starts, durations, is_strict=True)
