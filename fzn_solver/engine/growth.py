"""Enlarges the engine's arrays when compiled code asks."""

import ctypes
import threading
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from fzn_solver.engine.state import Engine

GROWABLE = (
    "trail",
    "cells",
    "levels",
    "pages",
    "reason",
    "clauses",
    "watchers",
    "watch_lists",
    "marks",
    "marked",
    "nogood",
    "page_buckets",
    "page_positions",
    "strides",
    "cycle",
)
_LONGEST = (1 << 31) - 1  # Offsets into these arrays are stored in 32 bits.
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)


def host_callback(function: Callable[[int, int], int]) -> tuple[Any, int]:
    """An object to keep alive, and the address by which `call_address` reaches the function.

    The function must not raise, because nothing can pass through compiled code.
    """
    callback = _CALLBACK(function)
    return callback, ctypes.cast(callback, ctypes.c_void_p).value or 0


def attach_growth(engine: Engine, on_exhausted: Callable[[], None]) -> Any:
    """Makes the engine able to grow for as long as the result is kept alive."""
    reference = weakref.proxy(engine)

    def enlarge(array: int, length: int) -> int:
        old = getattr(reference, GROWABLE[array])
        try:
            if length > _LONGEST:
                raise MemoryError
            new = np.zeros(min(max(length, 2 * len(old)), _LONGEST), old.dtype)
        except MemoryError:
            on_exhausted()
            # The caller is about to write past the array, so this thread must never go back.
            threading.Event().wait()
        new[: len(old)] = old
        setattr(reference, GROWABLE[array], new)
        return 0

    callback, engine.grow_callback = host_callback(enlarge)
    return callback
