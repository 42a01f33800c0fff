"""The LLVM versions of the intrinsics, and of the builtins that Numba would compile slowly."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global

from fzn_solver.native import intrinsics
from fzn_solver.native.numba_types import WORD, ArrayType, StructType, element_pointer

Emitter = Callable[..., Any]
_DOUBLE_WORD = ir.IntType(128)
_FALSE = ir.IntType(1)(0)
_INTS = ArrayType("int64")
_INT = types.int64


def define(function: Any, typer: Callable[..., Any], emit: Emitter) -> None:
    """Registers `function`: `typer` picks its signature and `emit(builder, ...)` its code."""

    class Template(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return None if keywords else typer(*map(types.unliteral, arguments))

    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        result = emit(builder, *arguments)
        return context.get_dummy_value() if result is None else result

    infer_global(function, types.Function(Template))
    lower_builtin(function, types.VarArg(types.Any))(lower)


def fixed_signature(signature: Any) -> Callable[..., Any]:
    """A typer that refuses what Numba would silently truncate or reinterpret."""

    def accepts(given: Any, wanted: Any) -> bool:
        if wanted == types.float64 or wanted == _INT:
            return given in (wanted, _INT, types.boolean)
        return bool(given == wanted or isinstance(wanted, types.BaseTuple))

    def typer(*given: Any) -> Any:
        fits = len(given) == len(signature.args) and all(map(accepts, given, signature.args))
        return signature if fits else None

    return typer


def _llvm(builder: Any, name: str, *arguments: Any) -> Any:
    signature = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _saturating_add(builder: Any, left: Any, right: Any) -> Any:
    total = _llvm(builder, "llvm.sadd.sat.i64", left, right)
    return _llvm(builder, "llvm.smax.i64", total, WORD(-intrinsics.INFINITY))


def _saturating_multiply(builder: Any, left: Any, right: Any) -> Any:
    pair = builder.smul_with_overflow(left, right)
    is_negative = builder.icmp_signed("<", builder.xor(left, right), WORD(0))
    limit = builder.select(is_negative, WORD(-intrinsics.INFINITY), WORD(intrinsics.INFINITY))
    product = builder.select(builder.extract_value(pair, 1), limit, builder.extract_value(pair, 0))
    return _llvm(builder, "llvm.smax.i64", product, WORD(-intrinsics.INFINITY))


def _multiply_high(builder: Any, left: Any, right: Any) -> Any:
    product = builder.mul(builder.sext(left, _DOUBLE_WORD), builder.sext(right, _DOUBLE_WORD))
    return builder.trunc(builder.ashr(product, _DOUBLE_WORD(64)), WORD)


def _write_word(builder: Any, address: Any, value: Any) -> None:
    builder.store(value, builder.inttoptr(address, WORD.as_pointer()))


def _call_address(builder: Any, address: Any, *arguments: Any) -> Any:
    words = []
    for argument in arguments:
        if argument.type == WORD:
            words.append(argument)
        elif isinstance(argument.type, ir.PointerType):
            words += [builder.ptrtoint(argument, WORD), ir.Constant(WORD, ir.Undefined)]
        else:
            data = builder.ptrtoint(builder.extract_value(argument, 0), WORD)
            words += [data, builder.extract_value(argument, 1)]
    signature = ir.FunctionType(WORD, [WORD] * len(words))
    return builder.call(builder.inttoptr(address, signature.as_pointer()), words)


def _type_call(*given: Any) -> Any:
    return _INT(*[each if isinstance(each, ArrayType | StructType) else _INT for each in given])


_UNARY = _INT(_INT)
_BINARY = _INT(_INT, _INT)
_DEFINITIONS: list[tuple[Any, Any, Emitter]] = [
    (intrinsics.lowest_bit, _UNARY, lambda builder, word: builder.cttz(word, _FALSE)),
    (
        intrinsics.highest_bit,
        _UNARY,
        lambda builder, word: builder.sub(WORD(63), builder.ctlz(word, _FALSE)),
    ),
    (intrinsics.count_bits, _UNARY, ir.IRBuilder.ctpop),
    (intrinsics.shift_right, _BINARY, ir.IRBuilder.lshr),
    (intrinsics.quotient, _BINARY, ir.IRBuilder.sdiv),
    (intrinsics.remainder, _BINARY, ir.IRBuilder.srem),
    (intrinsics.saturating_add, _BINARY, _saturating_add),
    (intrinsics.saturating_multiply, _BINARY, _saturating_multiply),
    (intrinsics.wrapping_add, _BINARY, ir.IRBuilder.add),
    (intrinsics.wrapping_multiply, _BINARY, ir.IRBuilder.mul),
    (intrinsics.multiply_high, _BINARY, _multiply_high),
    (
        intrinsics.unsigned_less,
        types.boolean(_INT, _INT),
        lambda builder, left, right: builder.icmp_unsigned("<", left, right),
    ),
    (
        intrinsics.square_root,
        types.float64(types.float64),
        lambda builder, value: _llvm(builder, "llvm.sqrt.f64", value),
    ),
    (
        intrinsics.read_shared,
        _INT(_INTS, _INT),
        lambda builder, *at: builder.load_atomic(
            element_pointer(builder, _INTS, *at), "monotonic", 8
        ),
    ),
    (
        intrinsics.element_address,
        _INT(_INTS, _INT),
        lambda builder, *at: builder.ptrtoint(element_pointer(builder, _INTS, *at), WORD),
    ),
    (intrinsics.write_word, types.none(_INT, _INT), _write_word),
]
for _function, _signature, _emit in _DEFINITIONS:
    define(_function, fixed_signature(_signature), _emit)
define(intrinsics.call_address, _type_call, _call_address)


def _type_numbers(*given: Any) -> Any:
    if not all(isinstance(each, types.Number | types.Boolean) for each in given):
        return None
    common = types.float64 if any(isinstance(each, types.Float) for each in given) else _INT
    return common(*[common] * len(given))


def _extremum(comparison: str) -> Any:
    def stand_in() -> None:
        """Takes the builtin's name while a function is compiled."""

    def emit(builder: Any, *values: Any) -> Any:
        compare = builder.icmp_signed if values[0].type == WORD else builder.fcmp_ordered
        return reduce(lambda a, b: builder.select(compare(comparison, b, a), b, a), values)

    define(stand_in, _type_numbers, emit)
    return stand_in


BUILTINS = {"min": _extremum("<"), "max": _extremum(">")}
