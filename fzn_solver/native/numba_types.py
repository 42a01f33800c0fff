"""Teaches Numba our arrays, structs and calls, none of which counts references."""

import operator
import typing
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl, lower_builtin
from numba.core.imputils import lower_getattr_generic as lower_getattr
from numba.core.imputils import lower_setattr_generic as lower_setattr
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model, type_callable

from fzn_solver.native.cache import bounds_checked
from fzn_solver.native.types import ELEMENT_TYPES, Field, Struct

WORD = ir.IntType(64)
_STORAGE = {
    "int64": WORD,
    "int32": ir.IntType(32),
    "uint8": ir.IntType(8),
    "float64": ir.DoubleType(),
    "float32": ir.FloatType(),
}


class ArrayType(types.IterableType):
    def __init__(self, element: str) -> None:
        self.element = element
        self.value_type = types.float64 if element.startswith("float") else types.int64
        super().__init__(f"array of {element}")

    @property
    def iterator_type(self) -> "ArrayIteratorType":
        return ArrayIteratorType(self)


class ArrayIteratorType(types.SimpleIteratorType):
    def __init__(self, array: ArrayType) -> None:
        self.array = array
        super().__init__(f"iterator over {array}", array.value_type)


class StructType(types.Type):
    def __init__(self, declaration: type[Struct]) -> None:
        self.fields = declaration._fields
        super().__init__(f"{declaration.__module__}.{declaration.__name__}")


def numba_type(annotation: Any) -> Any:
    scalars = {int: types.int64, bool: types.boolean, float: types.float64, None: types.none}
    if annotation in scalars:
        return scalars[annotation]
    if annotation in ELEMENT_TYPES:
        return ArrayType(ELEMENT_TYPES[annotation].name)
    if typing.get_origin(annotation) is tuple:
        return types.Tuple([numba_type(member) for member in typing.get_args(annotation)])
    if isinstance(annotation, type) and issubclass(annotation, Struct):
        return StructType(annotation)
    raise TypeError(f"compiled code has no type {annotation!r}")


@register_model(ArrayType)
class _ArrayModel(models.StructModel):
    def __init__(self, manager: Any, array: ArrayType) -> None:
        super().__init__(manager, array, [("data", types.voidptr), ("length", types.int64)])


@register_model(ArrayIteratorType)
class _ArrayIteratorModel(models.StructModel):
    def __init__(self, manager: Any, iterator: ArrayIteratorType) -> None:
        members = [("array", iterator.array), ("index", types.EphemeralPointer(types.int64))]
        super().__init__(manager, iterator, members)


register_model(StructType)(models.OpaqueModel)


def make_array(builder: Any, data: Any, length: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [data, length])


def tag_access(instruction: Any, name: str) -> Any:
    """Tells LLVM that accesses with different names never overlap, so that loads can be kept."""
    module = instruction.module
    kind = module.add_metadata([name, module.add_metadata(["stow"]), WORD(0)])
    instruction.set_metadata("tbaa", module.add_metadata([kind, kind, WORD(0)]))
    return instruction


def _require(builder: Any, condition: Any) -> None:
    """Aborts, naming the function, unless the condition holds."""
    with builder.if_then(builder.not_(condition), likely=False):
        text = f"index out of bounds in {builder.module.name}\n".encode()
        message = cgutils.global_constant(
            builder.module, builder.module.get_unique_name("message"), cgutils.make_bytearray(text)
        )
        signature = ir.FunctionType(WORD, [WORD, cgutils.voidptr_t, WORD])
        write = cgutils.get_or_insert_function(builder.module, signature, "write")
        builder.call(write, [WORD(2), builder.bitcast(message, cgutils.voidptr_t), WORD(len(text))])
        no_arguments = ir.FunctionType(ir.VoidType(), [])
        builder.call(cgutils.get_or_insert_function(builder.module, no_arguments, "abort"), [])
        builder.unreachable()


def _offset(builder: Any, array_type: ArrayType, array: Any, index: Any) -> Any:
    pointer_type = _STORAGE[array_type.element].as_pointer()
    data = builder.bitcast(builder.extract_value(array, 0), pointer_type)
    return builder.gep(data, [index], inbounds=True)


def element_pointer(builder: Any, array_type: ArrayType, array: Any, index: Any) -> Any:
    if bounds_checked():
        _require(builder, builder.icmp_unsigned("<", index, builder.extract_value(array, 1)))
    return _offset(builder, array_type, array, index)


def _load_element(builder: Any, array_type: ArrayType, array: Any, index: Any) -> Any:
    pointer = element_pointer(builder, array_type, array, index)
    value = tag_access(builder.load(pointer), array_type.element)
    if array_type.element == "float32":
        return builder.fpext(value, ir.DoubleType())
    if array_type.element == "int32":
        return builder.sext(value, WORD)
    return builder.zext(value, WORD) if array_type.element == "uint8" else value


@type_callable(operator.getitem)
def _type_getitem(_: Any) -> Any:
    def typer(array: Any, index: Any) -> Any:
        if isinstance(array, ArrayType) and isinstance(index, types.Integer):
            return array.value_type(array, types.int64)
        if isinstance(array, ArrayType) and isinstance(index, types.SliceType):
            return None if index.has_step else array(array, types.slice2_type)
        return None

    return typer


@lower_builtin(operator.getitem, ArrayType, types.Integer)
def _getitem(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _load_element(builder, signature.args[0], *arguments)


@lower_builtin(operator.getitem, ArrayType, types.SliceType)
def _getslice(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    span = context.make_helper(builder, signature.args[1], arguments[1])
    length = builder.extract_value(arguments[0], 1)
    is_open = builder.icmp_signed("==", span.stop, WORD((1 << 63) - 1))
    stop = builder.select(is_open, length, span.stop)
    if bounds_checked():
        _require(builder, builder.icmp_unsigned("<=", span.start, stop))
        _require(builder, builder.icmp_unsigned("<=", stop, length))
    data = _offset(builder, signature.args[0], arguments[0], span.start)
    data = builder.bitcast(data, cgutils.voidptr_t)
    return make_array(builder, data, builder.sub(stop, span.start))


@type_callable(operator.setitem)
def _type_setitem(_: Any) -> Any:
    def typer(array: Any, index: Any, value: Any) -> Any:
        if not (isinstance(array, ArrayType) and isinstance(index, types.Integer)):
            return None
        if isinstance(value, types.Float) and array.value_type != types.float64:
            return None
        return types.none(array, types.int64, array.value_type)

    return typer


@lower_builtin(operator.setitem, ArrayType, types.Integer, types.Any)
def _setitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type = signature.args[0]
    array, index, value = arguments
    narrow = builder.fptrunc if array_type.value_type == types.float64 else builder.trunc
    value = narrow(value, _STORAGE[array_type.element])
    pointer = element_pointer(builder, array_type, array, index)
    tag_access(builder.store(value, pointer), array_type.element)
    return context.get_dummy_value()


@type_callable(len)
def _type_length(_: Any) -> Any:
    return lambda array: types.int64 if isinstance(array, ArrayType) else None


@lower_builtin(len, ArrayType)
def _length(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


@lower_builtin("getiter", ArrayType)
def _iterate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    iterator = context.make_helper(builder, signature.return_type)
    iterator.array = arguments[0]
    iterator.index = cgutils.alloca_once_value(builder, WORD(0))
    return iterator._getvalue()


@lower_builtin("iternext", ArrayIteratorType)
@iternext_impl(RefType.UNTRACKED)
def _advance(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    iterator = context.make_helper(builder, signature.args[0], arguments[0])
    index = builder.load(iterator.index)
    is_valid = builder.icmp_signed("<", index, builder.extract_value(iterator.array, 1))
    result.set_valid(is_valid)
    with builder.if_then(is_valid):
        result.yield_(_load_element(builder, signature.args[0].array, iterator.array, index))
        builder.store(builder.add(index, WORD(1), flags=["nsw"]), iterator.index)


@infer_getattr
class _StructAttributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        field = struct.fields.get(name)
        return None if field is None else numba_type(field.annotation)


def _member_pointer(builder: Any, struct: Any, word: int, stored: Any) -> Any:
    words = builder.bitcast(struct, WORD.as_pointer())
    return builder.bitcast(builder.gep(words, [WORD(word)], inbounds=True), stored.as_pointer())


def _stored_type(field: Field) -> Any:
    scalars = {int: WORD, bool: WORD, float: ir.DoubleType()}
    return scalars.get(field.annotation, cgutils.voidptr_t)


@lower_getattr(StructType)
def _get_member(_: Any, builder: Any, struct_type: StructType, struct: Any, name: str) -> Any:
    field = struct_type.fields[name]

    def load(word: int, stored: Any) -> Any:
        pointer = _member_pointer(builder, struct, word, stored)
        return tag_access(builder.load(pointer), f"{struct_type.name}.{name}")

    value = load(field.word, _stored_type(field))
    if field.element is not None:
        return make_array(builder, value, load(field.word + 1, WORD))
    return builder.icmp_signed("!=", value, WORD(0)) if field.annotation is bool else value


@lower_setattr(StructType)
def _set_member(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    struct_type, value_type = signature.args
    field = struct_type.fields[name]
    if field.annotation not in (int, bool, float):
        raise TypeError(f"only Python can assign {struct_type.name}.{name}")
    stored = types.float64 if field.annotation is float else types.int64
    value = context.cast(builder, arguments[1], value_type, stored)
    pointer = _member_pointer(builder, arguments[0], field.word, _stored_type(field))
    tag_access(builder.store(value, pointer), f"{struct_type.name}.{name}")
