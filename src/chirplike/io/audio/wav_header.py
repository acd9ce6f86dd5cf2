"""The chunks of a WAV file, and the repair of a header that misstates the size of its samples.

Recorders that crash or write to a pipe leave such headers. libsndfile believes a size that is
too small, and would drop the rest of the recording without a word.
"""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w \-]{3}")
_METADATA_CHUNK = re.compile(rb"LIST|id3 |ID3 |cue |bext|iXML|smpl|guan|wamd")
_APPENDED_TAGS = (b"ID3", b"TAG", b"APETAGEX")
_CHUNK_HEADER = 8
_TAIL_BYTES = 1 << 16
_MOST_CHUNKS = 1000
_LARGEST_METADATA = 1 << 20
_RF64_DATA_SIZE_OFFSET = 28


@dataclass(frozen=True)
class SizeRepair:
    declared: int
    actual: int
    offset: int
    replacement: bytes


def find_size_repair(file: Path) -> SizeRepair | None:
    """The repair that a WAV file needs; None for a sound header or another format."""
    file_size = file.stat().st_size
    with file.open("rb") as stream:
        head = stream.read(36)
        if len(head) < 36 or head[:4] not in (b"RIFF", b"RIFX", b"RF64"):
            return None
        size_format = ">I" if head.startswith(b"RIFX") else "<I"
        declared = next((n for name, n in _chunks(stream, size_format) if name == b"data"), None)
        if declared is None:
            return None
        start = stream.tell()
        offset, field_format = start - 4, size_format
        if head.startswith(b"RF64") and head[12:16] == b"ds64":
            offset, field_format = _RF64_DATA_SIZE_OFFSET, "<Q"
            (declared,) = struct.unpack_from(field_format, head, offset)

        end = start + declared
        # Chunks of odd size are padded to an even one, though not by every writer.
        if end <= file_size and any(
            _is_boundary(stream, place, file_size, size_format)
            for place in (end, end + declared % 2)
        ):
            return None
        actual = _end_of_samples(stream, start, file_size, size_format) - start
    largest = 256 ** struct.calcsize(field_format) - 1
    return SizeRepair(declared, actual, offset, struct.pack(field_format, min(actual, largest)))


def find_chunk(file: Path, name: bytes) -> bytes:
    """The content of a chunk of metadata; empty if there is none, or the file is no WAV."""
    with file.open("rb") as stream:
        if stream.read(4) not in (b"RIFF", b"RF64"):
            return b""
        for found, size in _chunks(stream, "<I"):
            if found == name:
                return stream.read(min(size, _LARGEST_METADATA))
        # A wrong size for the samples hides the chunks after them.
        stream.seek(max(0, file.stat().st_size - _TAIL_BYTES))
        _, is_there, rest = stream.read().rpartition(name)
        size = int.from_bytes(rest[:4], "little")
        return rest[4 : 4 + size] if is_there and size < len(rest) else b""


def _chunks(stream: BinaryIO, size_format: str) -> Iterator[tuple[bytes, int]]:
    """Each chunk's name and declared size, with the stream at its content."""
    stream.seek(12)
    for _ in range(_MOST_CHUNKS):
        header = stream.read(_CHUNK_HEADER)
        if len(header) < _CHUNK_HEADER:
            break
        (size,) = struct.unpack(size_format, header[4:])
        yield header[:4], size
        stream.seek(size + size % 2, io.SEEK_CUR)


def _is_boundary(stream: BinaryIO, place: int, file_size: int, size_format: str) -> bool:
    """Whether the file ends at `place`, or something other than samples begins there."""
    stream.seek(place)
    header = stream.read(_CHUNK_HEADER)
    if len(header) < _CHUNK_HEADER or header.startswith(_APPENDED_TAGS):
        return True
    (size,) = struct.unpack(size_format, header[4:])
    fits = place + _CHUNK_HEADER + size <= file_size
    return bool(_METADATA_CHUNK.match(header) or (_CHUNK_NAME.match(header) and fits))


def _end_of_samples(stream: BinaryIO, start: int, file_size: int, size_format: str) -> int:
    """The end of the file, less the metadata chunks that close it."""
    tail_start = max(start, file_size - _TAIL_BYTES)
    stream.seek(tail_start)
    tail = stream.read()
    end = len(tail)
    for match in reversed(list(_METADATA_CHUNK.finditer(tail[:-4]))):
        (size,) = struct.unpack_from(size_format, tail, match.end())
        if end - (match.start() + _CHUNK_HEADER + size) in (0, 1):
            end = match.start()
    return tail_start + end
