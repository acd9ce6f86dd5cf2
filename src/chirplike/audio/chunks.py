"""What a follower is given and what it returns. Positions count samples of the signal."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from chirplike.audio.spool import Columns, Table
from chirplike.support.flags import Flag, Remarks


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
    troubles: list[Flag] = field(default_factory=list)  # one entry for each time it happened

    @classmethod
    def silent(cls, count: int) -> "Piece":
        return cls(np.zeros(count), np.zeros(count))

    def blend(self, start: int, sound: np.ndarray, window: np.ndarray) -> None:
        self.sound[start : start + len(window)] += window * sound
        self.weight[start : start + len(window)] += window


# Gives a function each chunk with its samples, on all cores, and yields the results in order.
Sweep = Callable[[Callable[[Chunk, np.ndarray], Any], list[Chunk]], Iterable[Any]]


class Follower(ABC):
    def survey(self, sweep: Sweep) -> Remarks:
        """Learn what must be known of the whole signal before any chunk is followed."""
        return Remarks([], [])

    @abstractmethod
    def chunks(self) -> Iterator[Chunk]: ...

    @abstractmethod
    def follow(self, chunk: Chunk, samples: np.ndarray) -> Piece: ...

    @abstractmethod
    def used(self) -> dict[str, Any]:
        """`f0_range`, `length_s` and `hop_s`, as far as they apply, with defaults filled in."""

    def in_turn(self, tables: dict[str, Columns]) -> dict[str, Columns]:
        """Complete a piece's tables with what depends on the pieces before it."""
        return tables

    def review(self, tables: dict[str, Table]) -> Remarks:
        """What is to be said of the finished tables."""
        return Remarks([], [])


def shares(count: int, size: int) -> Iterator[range]:
    return (range(first, min(first + size, count)) for first in range(0, count, size))
