"""What every format is turned into: samples that can be streamed, and facts about them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from chirplike.errors import InputError

# Every format streams blocks of this size, so that results do not depend on the format.
BLOCK_FRAMES = 1 << 16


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
    `full_scale` is the magnitude at which the format clips, if it does.
    """

    blocks: Callable[[int, int], Iterator[np.ndarray]]
    count: Callable[[], int]
    rate: float | None
    channels: int = 1
    full_scale: float | None = None


def array_source(values: np.ndarray, rate: float | None) -> Source:
    def blocks(start: int, stop: int) -> Iterator[np.ndarray]:
        for first in range(start, stop, BLOCK_FRAMES):
            block = values[first : min(first + BLOCK_FRAMES, stop)]
            yield np.array(block, dtype=np.float64).reshape(-1, 1)

    return Source(blocks, lambda: len(values), rate)
