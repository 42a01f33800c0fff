"""Where compiled code is kept, what it is keyed on, and how it is read and written safely."""

import hashlib
import os
import re
import sys
from functools import cache
from importlib.machinery import PathFinder

import llvmlite.binding as llvm

from fzn_solver.errors import StowError

_IMPORT = re.compile(rb"^from (fzn_solver[\w.]*) import", re.MULTILINE)
_DIGEST_SIZE = 32
_TRANSLATOR = "fzn_solver.native.translation"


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


def _is_private(directory: str) -> bool:
    """Creates the directory if need be. It holds machine code, so only we may write there."""
    try:
        os.makedirs(directory, mode=0o700, exist_ok=True)
        status = os.stat(directory)
    except OSError:
        return False
    if hasattr(os, "geteuid") and (status.st_uid != os.geteuid() or status.st_mode & 0o022):
        return False
    return os.access(directory, os.W_OK)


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
    if not os.path.isfile(path) or path.endswith("__init__.py"):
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


def _numba_version() -> bytes:
    """Read from its file, because importing Numba takes longer than most solves."""
    specification = PathFinder.find_spec("numba")
    if specification is None or specification.origin is None:
        raise StowError("Numba is not installed: install Stow again with pip")
    with open(os.path.join(os.path.dirname(specification.origin), "_version.py"), "rb") as file:
        return file.read()


@cache
def processor() -> tuple[str, str]:
    """The name and the features of this CPU, as LLVM spells them."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_host_cpu_name(), features


@cache
def toolchain_key() -> str:
    """Stands for everything but a function's own text that shapes its machine code."""
    return digest(
        _sources_digest(_TRANSLATOR, "fzn_solver.native.linking", "fzn_solver.native.intrinsics"),
        _numba_version(),
        repr((sys.version_info[:2], llvm.llvm_version_info, bounds_checked())),
        llvm.get_process_triple(),
        *processor(),
    )


def unit_file(module: str) -> str:
    """The cache file for a module's entries: its name changes with any source they could use."""
    return f"{module}-{digest(toolchain_key(), _sources_digest(module))}.unit"


def read(name: str) -> bytes | None:
    """The content of a cache file; None if it is missing or damaged."""
    try:
        with open(os.path.join(cache_directory(), name), "rb") as file:
            stored = file.read()
    except OSError:
        return None
    content = stored[_DIGEST_SIZE:]
    return content if digest(name, content).encode() == stored[:_DIGEST_SIZE] else None


def write(name: str, content: bytes) -> None:
    """Writes atomically, with a checksum, so that no reader meets half a file."""
    import tempfile

    handle, temporary = tempfile.mkstemp(dir=cache_directory(), suffix=".part")
    with os.fdopen(handle, "wb") as file:
        file.write(digest(name, content).encode() + content)
    os.replace(temporary, os.path.join(cache_directory(), name))
