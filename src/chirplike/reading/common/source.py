"""What every format is turned into: samples that can be streamed, and facts about them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from chirplike.errors import InputError
from chirplike.reading.common.faults import listing

# Every format streams blocks of this size, so that results do not depend on the format.
BLOCK_FRAMES = 1 << 16
HEAD_BYTES = 4096


@dataclass(frozen=True)
class Selection:
    """The part of a file that the user asked for. Numbers count from 1."""

    channel: int | None = None
    column: int | str | None = None
    variable: str | None = None

    def refuse_variable(self) -> None:
        if self.variable is not None:
            raise InputError("only .mat and .xlsx files have variables. Leave variable unset.")

    def audio_channels(self, channels: int, remarks: "Remarks") -> slice:
        """The channels of a sound that are to be averaged."""
        self.refuse_variable()
        if self.column is not None:
            raise InputError(
                "audio has channels, not columns. Leave column unset, and set channel."
            )
        if self.channel is None:
            if channels > 1:
                remarks.notes.append(f"averaged {channels} channels")
            return slice(None)
        if self.channel > channels:
            raise InputError(
                f"there is no channel {self.channel}. "
                f"Set channel to one of: {listing(range(1, channels + 1))}."
            )
        if channels > 1:
            remarks.notes.append(f"used channel {self.channel} of {channels}")
        return slice(self.channel - 1, self.channel)


@dataclass
class Remarks:
    """What the user is told about how a file was read."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Source:
    """An opened signal.

    `blocks(start, stop)` yields float64 arrays of shape (frames, channels). `count()` gives the
    number of frames; it is a call because compressed audio has to be decoded to know it.
    `full_scale` is the magnitude at which the format clips, if it does. `time_unit` is set for a
    slow series, as in `Recording`. `close()` releases a decoder that is still open.
    """

    blocks: Callable[[int, int], Iterator[np.ndarray]]
    count: Callable[[], int]
    rate: float | None
    channels: int = 1
    full_scale: float | None = None
    time_unit: str | None = None
    close: Callable[[], None] = lambda: None


@dataclass(frozen=True)
class Header:
    """What an audio file claims. For compressed audio, `count` may be an estimate."""

    rate: float
    count: int


@dataclass(frozen=True)
class Format:
    """`recognises(head, suffix)` sees the first bytes. `suffixes` claim what nobody recognises."""

    recognises: Callable[[bytes, str], bool]
    open: Callable[[Path, Selection, Remarks], Source]
    suffixes: tuple[str, ...] = ()
    peek: Callable[[Path], Header | None] = lambda _: None


def array_source(values: np.ndarray, rate: float | None, time_unit: str | None = None) -> Source:
    """`values` has shape (frames,) or (frames, channels)."""
    frames = values[:, None] if values.ndim == 1 else values

    def blocks(start: int, stop: int) -> Iterator[np.ndarray]:
        for first in range(start, stop, BLOCK_FRAMES):
            yield np.array(frames[first : min(first + BLOCK_FRAMES, stop)], dtype=np.float64)

    return Source(blocks, lambda: len(frames), rate, frames.shape[1], time_unit=time_unit)
