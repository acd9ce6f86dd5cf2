"""Write sound as 32-bit floating-point WAV, a block at a time.

libsndfile would stamp such a file with the time, and then reruns would not give the same bytes.
"""

import struct
from collections.abc import Iterable

import numpy as np

from chirplike.support.files import StrPath, whole_file

RATES = (1, 2**30 - 1)  # that the header can hold
_LARGEST = 2**32 - 1
_FLOAT_FORMAT = 3


def write_wav(path: StrPath, blocks: Iterable[np.ndarray], count: int, rate: float) -> None:
    """Values keep their scale, so nothing clips. Gaps become zeros."""
    largest = np.finfo(np.float32).max
    with whole_file(path) as partial, partial.open("wb") as file:
        file.write(wav_header(count, round(rate)))
        for block in blocks:
            file.write(np.nan_to_num(block).clip(-largest, largest).astype("<f4").tobytes())


def wav_header(count: int, rate: int) -> bytes:
    """Past 4 GB it is that of RF64, which moves the sizes to a chunk of their own."""
    size = 4 * count
    chunks = struct.pack("<4sIHHIIHHH", b"fmt ", 18, _FLOAT_FORMAT, 1, rate, 4 * rate, 4, 32, 0)
    chunks += struct.pack("<4sII", b"fact", 4, min(count, _LARGEST))
    total = len(b"WAVE") + len(chunks) + 8 + size
    if total <= _LARGEST:
        return struct.pack("<4sI4s", b"RIFF", total, b"WAVE") + chunks + _data_header(size)
    sizes = struct.pack("<4sIQQQI", b"ds64", 28, total + 36, size, count, 0)
    opening = struct.pack("<4sI4s", b"RF64", _LARGEST, b"WAVE")
    return opening + sizes + chunks + _data_header(_LARGEST)


def _data_header(size: int) -> bytes:
    return struct.pack("<4sI", b"data", size)
