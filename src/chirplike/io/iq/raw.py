"""I and Q in turn with no header, as software radios write them. Only the name tells the type."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from chirplike.io.common.source import BLOCK_FRAMES, Format, Selection, Source
from chirplike.io.samples.channels import one_channel
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_TYPES = {
    **dict.fromkeys((".cf32", ".fc32", ".cfile"), "<f4"),
    **dict.fromkeys((".cs16", ".sc16"), "<i2"),
    ".cs8": "i1",
    ".cu8": "u1",
}


def open_raw(file: Path, selection: Selection, remarks: Remarks) -> Source:
    if not selection.sample_rate:
        raise InputError(
            "a raw I/Q file does not state its sample rate. Set the sample rate, as in "
            "--sample-rate 2.4MHz."
        )
    part = np.dtype(_TYPES[file.suffix.lower()])
    return one_channel(mapped(file, part, 0, file.stat().st_size), selection, remarks)


def mapped(
    file: Path, part: np.dtype, offset: int, size: int, channels: int = 1, parts: int = 2
) -> Source:
    """The samples in `size` bytes. Whole numbers are scaled to ±1."""
    frame = part.itemsize * channels * parts
    if size % frame:
        raise InputError(
            f"its {size:,} bytes are no whole number of {frame}-byte samples, so it is cut short "
            "or of another type. Check the type or, if the recording was interrupted, keep the "
            f"first {size - size % frame:,} bytes."
        )
    half = 1.0 if part.kind == "f" else 2.0 ** (8 * part.itemsize - 1)

    def blocks(start: int, stop: int) -> Iterator[np.ndarray]:
        for first in range(start, stop, BLOCK_FRAMES):
            # One map of the whole file would keep every page that was passed over.
            shape = min(BLOCK_FRAMES, stop - first), channels * parts
            values = np.array(np.memmap(file, part, "r", offset + first * frame, shape), float)
            if part.kind != "f":
                values = values / half - (part.kind == "u")
            yield values.view(complex) if parts > 1 else values

    full_scale = None if part.kind == "f" else 1 - 1 / half
    return Source(blocks, lambda: size // frame, None, channels, full_scale, is_complex=parts > 1)


FORMAT = Format(lambda _, suffix: suffix in _TYPES, open_raw, tuple(_TYPES))
