"""What a follower is given and what it returns. Positions count samples of the signal."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from chirplike.tracking.spool import Columns


@dataclass(frozen=True)
class Chunk:
    """A share of the work. It never depends on the number of cores, so neither do results."""

    start: int  # the samples that it needs, margins included
    stop: int
    own: range  # the frames, or the samples, that it answers for


@dataclass(frozen=True)
class Piece:
    """A chunk's part of the track. Where pieces overlap, `sound` is summed, then divided by the
    sum of `weight` wherever that is not zero."""

    sound: np.ndarray
    weight: np.ndarray
    tables: dict[str, Columns] = field(default_factory=dict)
    troubles: list[str] = field(default_factory=list)  # one entry for each time it happened

    @classmethod
    def silent(cls, count: int) -> "Piece":
        return cls(np.zeros(count), np.zeros(count))

    def blend(self, start: int, sound: np.ndarray, window: np.ndarray) -> None:
        self.sound[start : start + len(window)] += window * sound
        self.weight[start : start + len(window)] += window


class Follower(Protocol):
    """Small enough to be sent to another process with every chunk."""

    def chunks(self) -> Iterator[Chunk]: ...

    def follow(self, chunk: Chunk, samples: np.ndarray) -> Piece: ...

    def used(self) -> dict[str, Any]:
        """`f0_range`, `length_s` and `hop_s`, as far as they apply, with defaults filled in."""


def shares(count: int, size: int) -> Iterator[range]:
    return (range(first, min(first + size, count)) for first in range(0, count, size))
