"""Maps an x86-64 ELF object file into this process.

LLVM can do this on every platform, but importing it takes longer than a small solve. Our objects
need very little: they have no writable data, and refer to everything by its absolute address.
"""

import ctypes
import mmap
import struct
from typing import NamedTuple

_X86_64_OBJECT = b"\x7fELF\x02\x01", b"\x01\x00\x3e\x00"
_PROGRAM, _SYMBOLS, _RELOCATIONS = 1, 2, 4
_WRITABLE, _ALLOCATED = 1, 2
_ABSOLUTE_64 = 1
_FUNCTION = 2

_mappings: list[mmap.mmap] = []  # Code stays for as long as the process does.


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    target: int
    alignment: int
    entry_size: int

    def content(self, code: bytes) -> bytes:
        return code[self.offset : self.offset + self.size]


def _sections(code: bytes) -> list[_Section]:
    start, count = struct.unpack_from("<Q12xH", code, 40)
    table = code[start : start + 64 * count]
    return [_Section(*fields) for fields in struct.iter_unpack("<IIQQQQIIQQ", table)]


def _can_stay_in_place(section: _Section) -> bool:
    is_aligned = section.offset % max(section.alignment, 1) == 0
    return section.kind == _PROGRAM and not section.flags & _WRITABLE and is_aligned


def load_object(code: bytes) -> dict[str, int] | None:
    """The address of each function; None if the object needs more than is done here."""
    if (code[:6], code[16:20]) != _X86_64_OBJECT:
        return None
    sections = _sections(code)
    if not all(_can_stay_in_place(each) for each in sections if each.flags & _ALLOCATED):
        return None
    image = mmap.mmap(-1, len(code), mmap.MAP_PRIVATE)
    image.write(code)
    base = ctypes.addressof(ctypes.c_char.from_buffer(image))
    c_library = ctypes.CDLL(None)

    table = next(section for section in sections if section.kind == _SYMBOLS)
    names = sections[table.link].content(code)
    addresses, functions = [], {}
    for start, kind, _, home, offset, _ in struct.iter_unpack("<IBBHQQ", table.content(code)):
        name = names[start : names.index(0, start)].decode()
        if 0 < home < len(sections):
            addresses.append(base + sections[home].offset + offset)
        elif home == 0 and name and hasattr(c_library, name):
            addresses.append(ctypes.cast(c_library[name], ctypes.c_void_p).value or 0)
        else:
            addresses.append(0)
        if kind & 15 == _FUNCTION:
            functions[name] = addresses[-1]

    for section in sections:
        if section.kind == _RELOCATIONS:
            start = sections[section.target].offset
            for offset, kind, symbol, addend in struct.iter_unpack("<QIIq", section.content(code)):
                if kind != _ABSOLUTE_64 or not addresses[symbol]:
                    return None
                struct.pack_into("<Q", image, start + offset, addresses[symbol] + addend)

    protection = mmap.PROT_READ | mmap.PROT_EXEC
    if c_library.mprotect(ctypes.c_void_p(base), ctypes.c_size_t(len(code)), protection):
        return None
    _mappings.append(image)
    return functions
