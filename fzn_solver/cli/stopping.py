"""Notices every reason to stop from outside: a signal, the deadline, or nobody left to listen."""

import contextlib
import math
import os
import select
import signal
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue

from fzn_solver.cli.parent import watch_parent

_POLL_SECONDS = 0.04
# A reader that takes no output must not keep us alive after a signal.
_SECONDS_TO_LEAVE = 3


def write_all(descriptor: int, text: str) -> None:
    """Unbuffered, so that nothing is lost when the process leaves by `os._exit`."""
    rest = memoryview(text.encode(errors="backslashreplace"))
    while rest:
        try:
            rest = rest[os.write(descriptor, rest) :]
        except BlockingIOError:
            time.sleep(0.001)


def complain(message: str) -> None:
    with contextlib.suppress(OSError):
        write_all(2, f"stow: {' '.join(message.splitlines())}\n")


def _output_is_closed() -> bool:
    if not hasattr(select, "poll"):
        return False
    poll = select.poll()
    poll.register(1, select.POLLERR | select.POLLHUP)
    return any(events & (select.POLLERR | select.POLLHUP) for _, events in poll.poll(0))


class Watch:
    """Create it on the main thread, and wait there."""

    def __init__(self) -> None:
        self.deadline = math.inf
        self._is_signalled = False
        # Unlike an Event, this queue is safe to use from a signal handler.
        self._wake_ups: SimpleQueue[None] = SimpleQueue()
        self._outlives_parent = False
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGBREAK"):
            number = getattr(signal, name, None)
            if name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN:
                self._outlives_parent = True  # As it is meant to under nohup.
            elif number:
                signal.signal(number, self._on_signal)
        self._parent_is_gone = watch_parent()

    def _on_signal(self, *_: object) -> None:
        if not self._is_signalled and hasattr(signal, "alarm"):
            signal.alarm(_SECONDS_TO_LEAVE)
        self._is_signalled = True
        self.wake()

    def wake(self) -> None:
        """Makes `wait` look at its condition again. Any thread may call this."""
        self._wake_ups.put(None)

    def must_stop(self) -> bool:
        return (
            self._is_signalled
            or time.monotonic() >= self.deadline
            or (not self._outlives_parent and self._parent_is_gone())
            or _output_is_closed()
        )

    def wait(self, is_done: Callable[[], bool], grace: float = 0.0) -> None:
        """Returns when the condition holds, or `grace` seconds after there is a reason to stop."""
        end = math.inf
        while not is_done():
            now = time.monotonic()
            if end == math.inf and self.must_stop():
                end = now + grace
            if now >= end:
                return
            next_event = self.deadline if end == math.inf else end
            with contextlib.suppress(Empty):
                self._wake_ups.get(timeout=min(max(next_event - now, 0), _POLL_SECONDS))
