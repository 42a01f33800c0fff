"""The workers of a Dask cluster. Its scheduler hands the tasks of a lost worker to another."""

import contextlib
import logging
import re
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any

from fzn_solver.errors import StowError
from fzn_solver.jobs.rounds import Workers
from fzn_solver.version import VERSION

_CONNECT_SECONDS = 10
_ASKING_SECONDS = 0.25
_GRACE_SECONDS = 5.0


class _StopSignal:
    """Travels with a task, and asks the scheduler a few times a second."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._next_time = 0.0
        self._is_set = False

    def __call__(self) -> bool:
        from distributed import Event, get_client

        if not self._is_set and time.monotonic() >= self._next_time:
            self._is_set = Event(self._name, get_client()).is_set()
            self._next_time = time.monotonic() + _ASKING_SECONDS
        return self._is_set


def _connect(distributed: Any, address: str) -> Any:
    """On a thread, because Dask waits for ever on a port that is open but never answers."""
    answer: Future[Any] = Future()

    def connect() -> None:
        try:
            answer.set_result(
                distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            )
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=connect, daemon=True).start()
    try:
        return answer.result(_CONNECT_SECONDS + 1)
    except Exception as error:  # Another kind of server may answer with anything.
        cause = str(error) or "it does not answer"
        raise StowError(f"--cluster {address}: cannot reach a Dask scheduler: {cause}") from None


def _check_versions(client: Any, address: str) -> None:
    # Nested, so that it is sent as code and runs on a worker that lacks Stow.
    def version() -> str:
        try:
            from fzn_solver.version import VERSION
        except ImportError:
            return "no Stow"
        return f"Stow {VERSION}"

    for worker, found in client.run(version, on_error="ignore").items():
        if found != f"Stow {VERSION}":
            raise StowError(f"--cluster {address}: worker {worker} has {found}, not {VERSION}")


@contextlib.contextmanager
def cluster_workers(address: str, note: Callable[[str], None]) -> Iterator[Workers]:
    # Dask would fill in a missing part with a default of its own.
    if not re.fullmatch(r"(\w+://)?[^\s/]+:\d{1,5}", address):
        raise StowError(f"--cluster is {address!r}, but must be an address such as tcp://HOST:8786")
    logging.disable()  # Dask logs a whole traceback for each lost connection.
    try:
        yield from _connected(address, note)
    finally:
        logging.disable(logging.NOTSET)


def _connected(address: str, note: Callable[[str], None]) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        raise StowError("--cluster needs Dask: install Stow with its `cluster` extra") from None
    client = _connect(distributed, address)
    closed = getattr(distributed.client, "ClosedClientError", OSError)  # Old versions lack it.
    failures = (distributed.KilledWorker, OSError, closed)

    def size() -> int:
        with contextlib.suppress(*failures):
            return sum(client.nthreads().values()) if client.status == "running" else 0
        return 0

    with client:
        _check_versions(client, address)
        if not size():
            note(f"the cluster at {address} has no workers yet")
        name = f"stow-{uuid.uuid4()}"
        event = distributed.Event(name, client)

        def stop() -> None:
            if client.status == "running":
                with contextlib.suppress(*failures):
                    event.set()

        executor = client.get_executor(pure=False)
        yield Workers(executor, size, _StopSignal(name), stop, _GRACE_SECONDS, failures)
