"""Translates one marked function to unoptimised LLVM IR with Numba.

Calls stay declarations, so each function is translated once however many use it, and LLVM
optimises a whole unit once. Numba's private options appear here and nowhere else.
"""

from functools import cache
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba.core import cgutils, codegen, compiler, types
from numba.core.registry import cpu_target

from fzn_solver.native.functions import Compiled
from fzn_solver.native.numba_intrinsics import BUILTINS, define, fixed_signature
from fzn_solver.native.numba_types import WORD, ArrayType, StructType, make_array, numba_type


class _Collector(codegen.JITCodeLibrary):
    """Keeps the IR that Numba emits, in place of optimising and running it."""

    def __init__(self, name: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)
        self.modules: list[Any] = []

    def create_ir_module(self, _: str) -> Any:
        return super().create_ir_module(self.name)

    def add_ir_module(self, module: Any) -> None:
        self.modules.append(module)


def _signature(function: Compiled) -> Any:
    return numba_type(function.result)(*map(numba_type, function.parameters))


def _declare(module: Any, function: Compiled) -> Any:
    value_type = cpu_target.target_context.get_value_type
    signature = _signature(function)
    llvm_type = ir.FunctionType(value_type(signature.return_type), map(value_type, signature.args))
    return cgutils.get_or_insert_function(module, llvm_type, function.symbol + ".body")


@cache
def _callable(function: Compiled) -> Any:
    def stand_in() -> None:
        """Takes the function's name while its callers are compiled."""

    def emit(builder: Any, *arguments: Any) -> Any:
        return builder.call(_declare(builder.module, function), arguments)

    stand_in.__name__ = stand_in.__qualname__ = function.symbol
    define(stand_in, fixed_signature(_signature(function)), emit)
    return stand_in


def _define_body(module: Any, function: Compiled, description: Any) -> Any:
    """Wraps Numba's function, which returns a status, in one that returns its value."""
    signature = _signature(function)
    inner = module.get_global(description.mangled_name)
    inner.linkage = "internal"
    inner.attributes.add("alwaysinline")
    body = _declare(module, function)
    body.attributes.add("nounwind")
    if function.is_inline:
        body.attributes.add("alwaysinline")
    builder = ir.IRBuilder(body.append_basic_block())
    _, value = cpu_target.target_context.call_conv.call_function(
        builder, inner, signature.return_type, signature.args, body.args
    )
    builder.ret(value)
    return body


def _define_entry(module: Any, function: Compiled, body: Any) -> None:
    """Wraps the body in a C function of words and doubles."""
    signature = _signature(function)
    word_types = []
    for parameter in signature.args:
        if isinstance(parameter, ArrayType | StructType):
            word_types += [WORD, WORD]
        else:
            word_types.append(ir.DoubleType() if parameter == types.float64 else WORD)
    result = ir.DoubleType() if function.result is float else WORD
    wrapper = ir.Function(module, ir.FunctionType(result, word_types), function.symbol)
    builder = ir.IRBuilder(wrapper.append_basic_block())
    words = iter(wrapper.args)
    arguments = []
    for parameter in signature.args:
        value = next(words)
        if isinstance(parameter, ArrayType | StructType):
            value, length = builder.inttoptr(value, cgutils.voidptr_t), next(words)
            if isinstance(parameter, ArrayType):
                value = make_array(builder, value, length)
        elif parameter == types.boolean:
            value = builder.icmp_signed("!=", value, WORD(0))
        arguments.append(value)
    value = builder.call(body, arguments)
    if function.result is None:
        value = WORD(0)
    builder.ret(builder.zext(value, WORD) if function.result is bool else value)


def translate(function: Compiled) -> list[str]:
    """The LLVM modules, as text, that define the function."""
    source = function.source
    names = dict(BUILTINS, __name__=source.__module__)
    for name in source.__code__.co_names:
        if name in source.__globals__:
            value = source.__globals__[name]
            names[name] = _callable(value) if isinstance(value, Compiled) else value
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.no_rewrites = True
    flags.nrt = False
    flags.error_model = "numpy"
    library = _Collector(function.symbol)
    signature = _signature(function)
    result = compiler.compile_extra(
        cpu_target.typing_context,
        cpu_target.target_context,
        FunctionType(source.__code__, names),
        signature.args,
        signature.return_type,
        flags,
        {},
        library=library,
    )
    module = library.modules[-1]
    body = _define_body(module, function, result.fndesc)
    if function.is_entry:
        _define_entry(module, function, body)
    helpers = {helper.get_llvm_str() for helper in library._linking_libraries}
    return [str(module), *sorted(helpers)]
