"""Tells when the process that started this one has ended."""

import contextlib
import os
import sys
from collections.abc import Callable

_LAUNCHERS = ("python", "fzn-stow")


def watch_parent() -> Callable[[], bool]:
    """A function that says whether the parent is gone."""
    if sys.platform == "win32":
        return watch_ancestors()
    parent = os.getppid()
    return lambda: os.getppid() != parent


def watch_ancestors() -> Callable[[], bool]:
    """On Windows an orphan keeps its parent's number, and that parent is often just a launcher:
    a virtual environment's `python.exe`, or pip's `fzn-stow.exe`. So this looks past those."""
    import psutil

    arguments = sys.argv[1:]
    ancestors = []
    with contextlib.suppress(psutil.Error):
        process = psutil.Process().parent()
        while process is not None:
            ancestors.append(process)
            has_our_arguments = process.cmdline()[-len(arguments) :] == arguments
            if not (has_our_arguments and process.name().lower().startswith(_LAUNCHERS)):
                break
            process = process.parent()
    return lambda: not all(ancestor.is_running() for ancestor in ancestors)
