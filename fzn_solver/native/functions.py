"""The decorators that mark functions for compilation.

A marked function is compiled once, for exactly the types it is annotated with: `int`, `bool`,
`float`, arrays, structs and tuples of those. It may call other marked functions and the
intrinsics, and read integer constants. It cannot allocate or raise, and has no keyword or
default arguments. Integers are 64 bits wide, and overflow is the caller's to rule out.
"""

import ctypes
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

from fzn_solver.native.loader import entry_address
from fzn_solver.native.types import ELEMENT_TYPES, address_of, array_words

Function = TypeVar("Function", bound=Callable[..., Any])


class Compiled:
    """A function that runs as machine code."""

    def __init__(self, source: Any, *, is_entry: bool = False, is_inline: bool = False) -> None:
        self.source = source
        self.is_entry = is_entry
        self.is_inline = is_inline
        self.symbol = f"{source.__module__}.{source.__name__}"

    @cached_property
    def parameters(self) -> list[Any]:
        code = self.source.__code__
        return [self.source.__annotations__[name] for name in code.co_varnames[: code.co_argcount]]

    @property
    def result(self) -> Any:
        return self.source.__annotations__["return"]

    @cached_property
    def address(self) -> int:
        if not self.is_entry:
            raise TypeError(f"only compiled code can call {self.symbol}: mark it with @entry")
        return entry_address(self.source.__module__, self.symbol)

    @cached_property
    def _foreign(self) -> Any:
        words: list[Any] = []
        for parameter in self.parameters:
            if parameter is float:
                words.append(ctypes.c_double)
            else:
                words += [ctypes.c_int64] * (1 if parameter in (int, bool) else 2)
        result = ctypes.c_double if self.result is float else ctypes.c_int64
        return ctypes.CFUNCTYPE(result, *words)(self.address)

    def __call__(self, *arguments: Any) -> Any:
        words: list[Any] = []
        for parameter, argument in zip(self.parameters, arguments, strict=True):
            if parameter is int or parameter is bool:
                if not -(1 << 63) <= argument < 1 << 63:
                    raise OverflowError(f"{argument} does not fit in 64 bits")
                words.append(int(argument))
            elif parameter is float:
                words.append(argument)
            elif parameter in ELEMENT_TYPES:
                words += array_words(argument, ELEMENT_TYPES[parameter])
            elif isinstance(argument, parameter):
                words += (address_of(argument), 0)
            else:
                raise TypeError(f"{self.symbol} takes a {parameter.__name__}, not {argument!r}")
        result = self._foreign(*words)
        if self.result is None:
            return None
        return result != 0 if self.result is bool else result


def compiled(source: Function) -> Function:
    """Marks a function that only compiled code calls."""
    return cast(Function, Compiled(source))


def inline(source: Function) -> Function:
    """Like `compiled`, for a small helper that is always merged into its callers."""
    return cast(Function, Compiled(source, is_inline=True))


def entry(source: Function) -> Function:
    """Like `compiled`, but Python may call it too (without the GIL) or take its address.

    The entries of one module are compiled and cached together. An entry returns a scalar.
    """
    return cast(Function, Compiled(source, is_entry=True))


def function_address(function: Callable[..., Any] | None) -> int:
    """The address of an entry, for `call_address`; zero for None."""
    return 0 if function is None else cast(Compiled, function).address
