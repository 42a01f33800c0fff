"""Fills the cache: `python -m fzn_solver.native.compiler MODULE...` prints each when done.

Functions and object files are cached by content as well, so an edit recompiles only what it
changes.
"""

import contextlib
import importlib
import inspect
import os
import sys
import typing
import zlib
from functools import cache
from typing import Any

from filelock import FileLock, Timeout

from fzn_solver.native.cache import cache_directory, digest, read, toolchain_key, unit_file, write
from fzn_solver.native.functions import Compiled
from fzn_solver.native.linking import link
from fzn_solver.native.types import Struct

# Numba adds its reference counting to every function, though none of ours calls it. In 0.62 that
# text differs from one process to the next, and two such copies cannot be linked together.
_RUNTIME = "; ModuleID = 'nrt'"


def _describe(value: Any) -> str:
    """All that a function's code can take from a type or a global that it names."""
    if isinstance(value, Compiled):
        return value.symbol + _describe((*value.parameters, value.result))
    if isinstance(value, type) and issubclass(value, Struct):
        return repr(value) + _describe(tuple(value.__annotations__.items()))
    if typing.get_origin(value) is tuple:
        return _describe(typing.get_args(value))
    if isinstance(value, tuple):
        return f"({','.join(map(_describe, value))})"
    return value.__qualname__ if inspect.isfunction(value) else repr(value)


def _globals_of(function: Compiled) -> tuple[Any, ...]:
    return tuple(map(function.source.__globals__.get, function.source.__code__.co_names))


@cache
def _function_key(function: Compiled) -> str:
    text = inspect.getsource(function.source)
    return digest(toolchain_key(), text, _describe(function), _describe(_globals_of(function)))


def _translated(function: Compiled) -> list[str]:
    name = _function_key(function) + ".function"
    if stored := read(name):
        return zlib.decompress(stored).decode().split("\0")
    from fzn_solver.native.translation import translate

    sources = translate(function)
    write(name, zlib.compress("\0".join(sources).encode(), 1))
    return sources


def _object_code(module: str) -> bytes:
    functions = [
        value
        for value in vars(importlib.import_module(module)).values()
        if isinstance(value, Compiled) and value.is_entry and value.source.__module__ == module
    ]
    exported = {function.symbol for function in functions}
    for function in functions:
        callees = (value for value in _globals_of(function) if isinstance(value, Compiled))
        functions += [callee for callee in dict.fromkeys(callees) if callee not in functions]
    name = digest(*map(_function_key, functions)) + ".object"
    code = read(name)
    if code is None:
        sources = (source for each in functions for source in _translated(each))
        code = link([source for source in sources if not source.startswith(_RUNTIME)], exported)
        write(name, code)
    return code


def compile_unit(module: str, timeout: float = -1) -> None:
    importlib.import_module(module)
    name = unit_file(module)
    with FileLock(os.path.join(cache_directory(), module + ".lock"), timeout=timeout):
        if read(name) is None:
            write(name, _object_code(module))


def main(modules: list[str]) -> None:
    # A unit that another process is at work on goes to the back, and is waited for only then.
    turns = [(module, 0) for module in modules]
    for module, timeout in turns:
        try:
            compile_unit(module, timeout)
        except Timeout:
            turns.append((module, -1))
            continue
        except (OSError, MemoryError) as error:
            sys.exit(f"{str(error) or 'out of memory'} (cache: {cache_directory()})")
        with contextlib.suppress(OSError):  # Whoever asked may be gone; the cache is still wanted.
            os.write(1, f"{module}\n".encode())


if __name__ == "__main__":
    main(sys.argv[1:])
