"""Check the tags of a version 5 to 7 .mat file before SciPy loads it.

SciPy unpacks whatever size a variable claims, and a damaged type code crashes the interpreter.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from chirplike.io.common.faults import check_bytes
from chirplike.io.common.limits import MAX_ARRAY_BYTES

_HEADER_BYTES = 128
_TAG_BYTES = 8
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
# A plain array has flags, shape, name and values; a sparse one (class 5) also two of indices.
_PARTS_BY_CLASS = {**dict.fromkeys(range(4, 16), 4), 5: 6}
_ALLOCATED_BY_SHAPE = (1, 2, 3, 4)  # cells, structs, objects and text
_COMPLEX_FLAG = 0x800


def check_structure(file: Path) -> None:
    """Raise InputError if the content is too large, and ValueError if it is damaged."""
    total = file.stat().st_size
    check_bytes(total, MAX_ARRAY_BYTES, "the file")
    data = memoryview(file.read_bytes())
    if 0 in data[:4]:
        return  # version 4, which has neither tags nor compression
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    for kind, content in _elements(data[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            kind, size = struct.unpack(f"{order}II", unpacker.decompress(content, _TAG_BYTES))
            total += size - len(content)
            check_bytes(total, MAX_ARRAY_BYTES, "its content")
            content = memoryview(unpacker.decompress(unpacker.unconsumed_tail, size + 1))[:size]
        if kind == _MATRIX:
            _check_matrix(content, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    position = 0
    while position + _TAG_BYTES <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        position += _TAG_BYTES
        if kind >> 16:  # up to four bytes of content share the tag's space
            yield kind & 0xFFFF, data[position - 4 : position][: kind >> 16]
            continue
        if position + size > len(data):
            raise ValueError("a variable is cut short")
        yield kind, data[position : position + size]
        position += size if kind == _COMPRESSED else size + -size % _TAG_BYTES


def _check_matrix(data: memoryview, order: str) -> None:
    if not data:
        return
    (flags,) = struct.unpack_from(f"{order}I", data, _TAG_BYTES)
    expected = _PARTS_BY_CLASS.get(flags & 0xFF)
    sizes = []
    for kind, content in _elements(data, order):
        sizes.append(len(content))
        if len(sizes) == 2 and flags & 0xFF in _ALLOCATED_BY_SHAPE:
            shape = struct.unpack(f"{order}{len(content) // 4}I", content)
            if math.prod(shape) > len(data):
                raise ValueError("a variable claims more elements than it holds")
        if kind == _MATRIX and expected is None:
            _check_matrix(content, order)
        elif kind not in _DATA_TYPES:
            raise ValueError(f"unknown type code {kind}")
    if expected is None:
        return
    if len(sizes) != expected + bool(flags & _COMPLEX_FLAG) or sizes[0] != 8 or sizes[1] < 4:
        raise ValueError("a variable is incomplete")
