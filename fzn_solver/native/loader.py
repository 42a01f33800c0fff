"""Loads cached object code into this process, and has it compiled first if there is none."""

import os
import sys
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from fzn_solver.errors import StowError
from fzn_solver.native.cache import cache_directory, read, unit_file
from fzn_solver.native.elf import load_object
from fzn_solver.resources import IMPORT_ROOT

if TYPE_CHECKING:
    from subprocess import Popen

# Settings meant for the user's own Numba code would break our compile, or change what is cached.
_FOREIGN_SETTINGS = ("NUMBA_", "LLVMLITE_")

_lock = threading.Lock()
# The addresses in each loaded unit; None for one that LLVM loaded.
_units: dict[str, dict[str, int] | None] = {}
# Each is called when a unit turns out not to be in the cache.
on_cache_miss: list[Callable[[], None]] = []


def start_module(module: str, arguments: list[str], output: int) -> "Popen[str]":
    """Runs a module of this copy of Stow in a process that can outlive this one."""
    import subprocess

    variables = {
        name: value for name, value in os.environ.items() if not name.startswith(_FOREIGN_SETTINGS)
    }
    variables["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, [IMPORT_ROOT, *sys.path]))
    variables["STOW_CACHE_DIR"] = cache_directory()
    return subprocess.Popen(
        [sys.executable, "-P", "-W", "ignore", "-m", module, *arguments],
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.STDOUT,
        env=variables,
        cwd=cache_directory(),  # Numba also reads settings from a file in the current directory.
        text=True,
        errors="replace",
        start_new_session=True,
    )


def start_compiler(modules: list[str]) -> "Popen[str]":
    import subprocess

    return start_module("fzn_solver.native.compiler", modules, subprocess.PIPE)


def follow_compiler(
    process: "Popen[str]", modules: list[str], on_done: Callable[[str], None] | None = None
) -> None:
    """Waits for the compiler, and reports each module as it is finished."""
    complaints = []
    with process:
        for line in process.stdout or ():
            if line.strip() not in modules:
                complaints.append(line)
            elif on_done:
                on_done(line.strip())
    if process.returncode:
        cause = "".join(complaints).strip() or f"exit code {process.returncode}"
        raise StowError(f"could not compile the engine: {cause}")


def run_compiler(modules: list[str], on_done: Callable[[str], None] | None = None) -> None:
    follow_compiler(start_compiler(modules), modules, on_done)


def _object_code(module: str) -> bytes:
    code = read(unit_file(module))
    if code is None:
        for listener in on_cache_miss:
            listener()
        run_compiler([module])
        code = read(unit_file(module))
    if code is None:
        raise StowError(f"{module} changed while it was being compiled: run again")
    return code


def _load(module: str) -> dict[str, int] | None:
    code = _object_code(module)
    needs_llvm = sys.platform != "linux" or os.environ.get("STOW_LLVM_LOADER", "") not in ("", "0")
    addresses = None if needs_llvm else load_object(code)
    if addresses is None:
        from fzn_solver.native.machine import load_with_llvm

        load_with_llvm(code)
    return addresses


def entry_address(module: str, symbol: str) -> int:
    with _lock:
        if module not in _units:
            _units[module] = _load(module)
        if (addresses := _units[module]) is not None:
            address = addresses.get(symbol)
        else:
            from fzn_solver.native.machine import loaded_address

            address = loaded_address(symbol)
    if not address:
        raise StowError(f"the compiled code lacks {symbol}: an entry must be at module level")
    return address
