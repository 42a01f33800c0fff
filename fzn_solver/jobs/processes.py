"""A pool of local processes that Ctrl-C does not kill, and that never outlives its parent."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any

from fzn_solver.jobs.rounds import Workers

_GRACE_SECONDS = 2.0
_flags: list[Any] = []  # In a worker, the one that it shares with the parent.


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _start_worker(flag: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _flags.append(flag)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _is_stopped() -> bool:
    return bool(_flags[0].value)


class _Pool(ProcessPoolExecutor):
    def submit(self, *arguments: Any, **keywords: Any) -> Future[Any]:
        """A worker that starts here inherits the mask, which guards it until it is set up."""
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(*arguments, **keywords)
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(*arguments, **keywords)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def local_workers(count: int) -> Iterator[Workers]:
    # A fork would copy the locks that other threads hold.
    context = multiprocessing.get_context("spawn")
    flag = context.RawValue("b", 0)  # No lock, which a killed worker could keep.
    pool = _Pool(count, context, _start_worker, (flag,))

    def stop() -> None:
        flag.value = 1

    try:
        yield Workers(pool, lambda: count, _is_stopped, stop, _GRACE_SECONDS)
    finally:
        stop()
        pool.shutdown(cancel_futures=True)
