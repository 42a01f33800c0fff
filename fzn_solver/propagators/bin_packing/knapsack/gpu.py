"""Has `kernels/knapsack.cu`, which documents the words, pick the bins with something to prune.

The CPU filters those bins itself, so a wrong result can cost pruning or time but no solution.
"""

from fzn_solver.bounds.gpu.device import Kernel, warn_of_failure
from fzn_solver.engine.builder import Builder
from fzn_solver.engine.growth import host_callback
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, entry, function_address
from fzn_solver.native.intrinsics import call_address
from fzn_solver.native.types import Ints, Struct, address_of, zeros
from fzn_solver.propagators.bin_packing.knapsack.candidates import pose_bin
from fzn_solver.propagators.bin_packing.knapsack.state import Knapsack
from fzn_solver.propagators.bin_packing.knapsack.sums import words_for

THREADS = 128
MOST_ROW_WORDS = 2048
MOST_WORDS = 1 << 22
PRUNES, _LOW, _HIGH, _JUDGES, _SIZE, _WEIGHTS, _TABLE, TASK_WORDS = range(8)
_NO_TASK = -1


class Screen(Struct):
    knapsack: Knapsack
    launch: int  # A host callback (tasks, words to send) that says whether it worked.
    words: Ints  # Tasks, then weights. Tables are taken from the end, and stay on the device.
    task_count: int
    weights_end: int
    tables_start: int
    task_of: Ints  # By place in `knapsack.bins`.


@entry
def add_task(screen: Screen, weights: Ints, span: Ints, judges: bool) -> bool:
    """False if there is no room for it."""
    high = span[1]
    table_words = (len(weights) + 1) * words_for(high)
    if words_for(high) > MOST_ROW_WORDS:
        return False
    if screen.weights_end + len(weights) + table_words > screen.tables_start:
        return False
    task = screen.words[screen.task_count * TASK_WORDS :]
    screen.task_count += 1
    screen.tables_start -= table_words
    task[PRUNES] = True
    task[_LOW] = span[0]
    task[_HIGH] = high
    task[_JUDGES] = judges
    task[_WEIGHTS] = screen.weights_end
    task[_TABLE] = screen.tables_start
    taken = 0
    for index in range(len(weights)):
        # One copy more than fit stands for all the rest.
        taken = taken if index > 0 and weights[index] == weights[index - 1] else 0
        if taken <= high:
            taken += weights[index]
            screen.words[screen.weights_end] = min(weights[index], high + 1)
            screen.weights_end += 1
    task[_SIZE] = screen.weights_end - task[_WEIGHTS]
    return True


@compiled
def _write_tasks(engine: Engine, screen: Screen, size: int) -> None:
    state = screen.knapsack
    screen.task_count = 0
    screen.weights_end = size * TASK_WORDS
    screen.tables_start = len(screen.words)
    for place in range(size):
        count, judges, is_exact = pose_bin(engine, state, state.bins[place])
        is_sent = is_exact and add_task(screen, state.weights[:count], state.span, judges)
        screen.task_of[place] = screen.task_count - 1 if is_sent else _NO_TASK


@entry
def screen_bins(engine: Engine, screen: Screen, size: int) -> int:
    _write_tasks(engine, screen, size)
    if screen.task_count == 0 or not call_address(
        screen.launch, screen.task_count, screen.weights_end
    ):
        return size
    bins = screen.knapsack.bins
    kept = 0
    for place in range(size):
        task = screen.task_of[place]
        bins[kept] = bins[place]
        kept += task == _NO_TASK or screen.words[task * TASK_WORDS + PRUNES] != 0
    return kept


def attach_screen(builder: Builder, state: Knapsack) -> None:
    """Raises a GpuError if there is no device."""
    most_per_bin = TASK_WORDS + len(state.weights) + len(state.table)
    kernel = Kernel("knapsack", min(len(state.bins) * most_per_bin, MOST_WORDS))
    screen = Screen(knapsack=state, words=kernel.words, task_of=zeros(len(state.bins)))
    bins_sent = 0

    def launch(tasks: int, sent: int) -> bool:
        nonlocal bins_sent
        try:
            kernel.run(tasks, THREADS, sent, tasks * TASK_WORDS)
        except Exception as error:  # None can pass through compiled code.
            state.screen = 0
            warn_of_failure(error)
            return False
        bins_sent += tasks
        return True

    callback, screen.launch = host_callback(launch)
    state.screen, state.screen_data = function_address(screen_bins), address_of(screen)
    builder.held += (screen, callback)
    builder.statistics.append(lambda: {"gpuKnapsacks": bins_sent})
