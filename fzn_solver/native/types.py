"""The data that Python and compiled code share: flat arrays, and structs that hold them.

In compiled code an array is an address and a length. It has indexing, `len`, iteration and
slices without a step. Negative indices do not wrap, and every integer is read as 64 bits.
"""

import ctypes
from typing import Any, ClassVar, TypeAlias

import numpy as np

Ints: TypeAlias = np.ndarray[Any, np.dtype[np.int64]]
Int32s: TypeAlias = np.ndarray[Any, np.dtype[np.int32]]
Bytes: TypeAlias = np.ndarray[Any, np.dtype[np.uint8]]
Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Float32s: TypeAlias = np.ndarray[Any, np.dtype[np.float32]]

ELEMENT_TYPES: dict[object, np.dtype[Any]] = {
    Ints: np.dtype(np.int64),
    Int32s: np.dtype(np.int32),
    Bytes: np.dtype(np.uint8),
    Floats: np.dtype(np.float64),
    Float32s: np.dtype(np.float32),
}


def ints(values: Any) -> Ints:
    return np.array(values, dtype=np.int64)


def zeros(length: int) -> Ints:
    return np.zeros(length, dtype=np.int64)


def array_words(array: Any, element: np.dtype[Any]) -> tuple[int, int]:
    """The address and length of an array that compiled code can safely take as `element`s."""
    if not (
        isinstance(array, np.ndarray)
        and array.dtype == element
        and array.ndim == 1
        and array.flags.c_contiguous
    ):
        raise TypeError(f"expected a contiguous one-dimensional {element} array, not {array!r}")
    return array.ctypes.data, len(array)


class Field:
    """One member of a struct: `word` is its offset, and an array takes two words."""

    def __init__(self, name: str, annotation: Any, word: int) -> None:
        self.name = name
        self.annotation = annotation
        self.word = word
        self.element = ELEMENT_TYPES.get(annotation)

    def __get__(self, struct: "Struct", owner: type) -> Any:
        if self.annotation is int:
            return struct._words[self.word]
        if self.annotation is bool:
            return struct._words[self.word] != 0
        if self.annotation is float:
            return ctypes.c_double.from_buffer(struct._words, 8 * self.word).value
        return struct._held[self.name]

    def __set__(self, struct: "Struct", value: Any) -> None:
        if self.annotation is int or self.annotation is bool:
            if not -(1 << 63) <= value < 1 << 63:
                raise OverflowError(f"{self.name} = {value} does not fit in 64 bits")
            struct._words[self.word] = int(value)
        elif self.annotation is float:
            ctypes.c_double.from_buffer(struct._words, 8 * self.word).value = value
        elif self.element is not None:
            struct._words[self.word : self.word + 2] = array_words(value, self.element)
            struct._held[self.name] = value
        elif isinstance(value, self.annotation):
            struct._words[self.word] = address_of(value)
            struct._held[self.name] = value
        else:
            raise TypeError(f"{self.name} takes a {self.annotation.__name__}, not {value!r}")


class Struct:
    """A record passed to compiled code by address. Declare its members by annotation.

    Members are `int`, `bool`, `float`, arrays and other structs; those not given start as zero
    or empty. Compiled code may assign the scalars and the arrays' elements. Only Python
    assigns arrays and structs, and the struct keeps them alive.
    """

    _fields: ClassVar[dict[str, Field]]
    _layout: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        cls._fields = {}
        word = 0
        for name, annotation in cls.__annotations__.items():
            field = cls._fields[name] = Field(name, annotation, word)
            setattr(cls, name, field)
            word += 1 if field.element is None else 2
        cls._layout = ctypes.c_int64 * word

    def __init__(self, **members: Any) -> None:
        self._words = self._layout()
        self._held: dict[str, Any] = {}
        for name, value in members.items():
            self._fields[name].__set__(self, value)


def address_of(struct: Struct) -> int:
    return ctypes.addressof(struct._words)


def reference_words(data: "Struct | Ints") -> tuple[int, int]:
    """The two words by which `call_address` passes a struct or an array of integers."""
    if isinstance(data, Struct):
        return address_of(data), 0
    return array_words(data, ELEMENT_TYPES[Ints])
