"""Loads cached object code into this process, and has it compiled first if there is none."""

import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm

from fzn_solver.errors import StowError
from fzn_solver.native.cache import processor, read, unit_file

_lock = threading.Lock()
_loaded: set[str] = set()


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(
        cpu=name, features=features, opt=2, reloc=relocation, codemodel="jitdefault", jit=True
    )


@cache
def _linker() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())


def run_compiler(modules: list[str], on_done: Callable[[str], None] | None = None) -> None:
    """Compiles the modules in a process of its own, and reports each as it is finished.

    That process outlives this one, so a cache gets warm even under short time limits.
    """
    import subprocess

    process = subprocess.Popen(
        [sys.executable, "-m", "fzn_solver.native.compiler", *modules],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=dict(os.environ, PYTHONPATH=os.pathsep.join(map(os.path.abspath, _search_path()))),
        text=True,
        start_new_session=True,
    )
    complaints = []
    with process:
        for line in process.stdout or ():
            if line.strip() not in modules:
                complaints.append(line)
            elif on_done:
                on_done(line.strip())
    if process.returncode:
        raise StowError("could not compile the engine: " + "".join(complaints).strip())


def _search_path() -> list[str]:
    return [os.path.dirname(os.path.dirname(os.path.dirname(__file__))), *sys.path]


def _load(module: str) -> None:
    code = read(unit_file(module))
    if code is None:
        run_compiler([module])
        code = read(unit_file(module))
    if code is None:
        raise StowError(f"{module} changed while it was being compiled: run again")
    _linker().add_object_file(llvm.ObjectFileRef.from_data(code))
    _linker().finalize_object()


def entry_address(module: str, symbol: str) -> int:
    with _lock:
        if module not in _loaded:
            _load(module)
            _loaded.add(module)
        address: int = _linker().get_function_address(symbol)
    if not address:
        raise StowError(f"the compiled code lacks {symbol}: an entry must be at module level")
    return address
