"""Where compiled code is kept, what it is keyed on, and how it is read and written safely."""

import contextlib
import hashlib
import os
import re
import sys
import time
from collections.abc import Callable
from functools import cache
from importlib.machinery import PathFinder

from fzn_solver.errors import StowError

_IMPORT = re.compile(rb"^from (fzn_solver[\w.]*) import", re.MULTILINE)
_DIGEST_SIZE = 32
_TRANSLATOR = "fzn_solver.native.translation"
# These only store and load code, so a change to them leaves it valid.
_PLUMBING = ("fzn_solver.native.cache", "fzn_solver.native.loader")
_PROCESSOR_FIELDS = ("vendor_id", "cpu family", "model", "flags")
_PAUSES_SECONDS = (0.01, 0.03, 0.1, 0.3, 1)


def bounds_checked() -> bool:
    """Whether compiled code checks every array index, and aborts on a bad one."""
    return os.environ.get("STOW_CHECK_BOUNDS", "") not in ("", "0")


def _preferred_directory() -> str:
    if chosen := os.environ.get("STOW_CACHE_DIR"):
        return os.path.abspath(chosen)
    # Not platformdirs: importing it would add a tenth to the start-up of every solve.
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or os.path.expanduser("~")
    elif sys.platform == "darwin":
        base = os.path.expanduser("~/Library/Caches")
    else:
        base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.path.join(base, "stow")


def _only_we_can_write(status: os.stat_result) -> bool:
    if not hasattr(os, "geteuid"):
        return True  # Windows keeps the folders of a user's profile private by other means.
    return status.st_uid == os.geteuid() and not status.st_mode & 0o022


def _is_private(directory: str) -> bool:
    """Creates the directory if need be. It holds machine code, so only we may write there."""
    try:
        os.makedirs(directory, mode=0o700, exist_ok=True)
        return _only_we_can_write(os.stat(directory)) and os.access(directory, os.W_OK)
    except OSError:
        return False


@cache
def cache_directory() -> str:
    """The user's cache directory or, where that is unsafe or unwritable, a temporary one."""
    preferred = _preferred_directory()
    if _is_private(preferred):
        return preferred
    import tempfile

    owner = os.geteuid() if hasattr(os, "geteuid") else "cache"
    fallback = os.path.join(tempfile.gettempdir(), f"stow-{owner}")
    if not os.path.islink(fallback) and _is_private(fallback):
        return fallback
    raise StowError(
        f"cannot keep compiled code in {preferred} or {fallback}: "
        "set STOW_CACHE_DIR to a directory that only you can write"
    )


def digest(*parts: str | bytes) -> str:
    encoded = (part.encode() if isinstance(part, str) else part for part in parts)
    return hashlib.sha256(b"\0".join(encoded)).hexdigest()[:32]


@cache
def _source(module: str) -> tuple[str, list[str]]:
    """The digest of a module's text, and the modules of ours that it imports at top level."""
    path = getattr(sys.modules.get(module), "__file__", None)
    if path is None:
        package = os.path.dirname(os.path.dirname(__file__))
        path = os.path.join(package, *module.split(".")[1:]) + ".py"
    if module in _PLUMBING or not os.path.isfile(path) or path.endswith("__init__.py"):
        return "", []
    with open(path, "rb") as file:
        text = file.read()
    return digest(text), [name.decode() for name in _IMPORT.findall(text)]


def _sources_digest(*modules: str) -> str:
    seen = set(modules)
    waiting = list(modules)
    while waiting:
        fresh = set(_source(waiting.pop())[1]) - seen
        seen |= fresh
        waiting += fresh
    return digest(*(_source(module)[0] for module in sorted(seen)))


def _version_of(package: str) -> bytes:
    """Read from its file, because importing the package takes longer than most solves."""
    specification = PathFinder.find_spec(package)
    if specification is None or specification.origin is None:
        raise StowError(f"{package} is not installed: install Stow again with pip")
    with open(os.path.join(os.path.dirname(specification.origin), "_version.py"), "rb") as file:
        return file.read()


def _processor() -> list[str]:
    """Identifies the CPU, without LLVM where the system describes it."""
    if sys.platform == "linux" and os.uname().machine == "x86_64":
        with contextlib.suppress(OSError), open("/proc/cpuinfo", "rb") as file:
            first = file.read(8192).partition(b"\n\n")[0].decode(errors="replace")
            lines = [line for line in first.splitlines() if line.startswith(_PROCESSOR_FIELDS)]
            if any(line.startswith("flags") for line in lines):
                return lines
    from fzn_solver.native.machine import processor

    return list(processor())


@cache
def toolchain_key() -> str:
    """Stands for everything but a function's own text that shapes its machine code."""
    return digest(
        _sources_digest(_TRANSLATOR, "fzn_solver.native.linking", "fzn_solver.native.intrinsics"),
        _version_of("numba"),
        _version_of("llvmlite"),
        repr((sys.version_info[:2], bounds_checked())),
        *_processor(),
    )


def unit_file(module: str) -> str:
    """The cache file for a module's entries: its name changes with any source they could use."""
    return f"{module}-{digest(toolchain_key(), _sources_digest(module))}.unit"


def read(name: str) -> bytes | None:
    """The content of a cache file; None if it is missing, damaged or not ours alone."""
    try:
        with open(os.path.join(cache_directory(), name), "rb") as file:
            stored = file.read() if _only_we_can_write(os.fstat(file.fileno())) else b""
    except OSError:
        return None
    content = stored[_DIGEST_SIZE:]
    return content if digest(name, content).encode() == stored[:_DIGEST_SIZE] else None


def move_into_place(temporary: str, path: str, is_in_place: Callable[[], bool]) -> None:
    """Windows cannot replace a file that is open, but its reader has often just written it too."""
    for pause in _PAUSES_SECONDS:
        try:
            return os.replace(temporary, path)
        except PermissionError:
            if is_in_place():
                return os.remove(temporary)
            time.sleep(pause)
    os.replace(temporary, path)


def write(name: str, content: bytes) -> None:
    """Writes atomically, with a checksum, so that no reader meets half a file."""
    import tempfile

    handle, temporary = tempfile.mkstemp(dir=cache_directory(), suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(digest(name, content).encode() + content)
        # A name is a digest of all that shapes the content, so any whole file of that name will do.
        path = os.path.join(cache_directory(), name)
        move_into_place(temporary, path, lambda: read(name) is not None)
    except OSError:
        os.remove(temporary)
        raise
