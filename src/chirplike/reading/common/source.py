"""What every format is turned into: samples that can be streamed, and facts about them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from chirplike.errors import InputError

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


def array_source(values: np.ndarray, rate: float | None) -> Source:
    def blocks(start: int, stop: int) -> Iterator[np.ndarray]:
        for first in range(start, stop, BLOCK_FRAMES):
            block = values[first : min(first + BLOCK_FRAMES, stop)]
            yield np.array(block, dtype=np.float64).reshape(-1, 1)

    return Source(blocks, lambda: len(values), rate)
