"""Run a follower over a signal, and join its pieces."""

from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from chirplike.audio.chunks import Chunk, Follower, Piece
from chirplike.audio.progress_bar import progress_bar
from chirplike.audio.result import TABLES
from chirplike.audio.signals import Signal
from chirplike.audio.spool import BLOCK, Spool, Table
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, Remarks
from chirplike.support.naming import printable
from chirplike.support.processes import WorkerDiedError, ordered_map


def run(
    follower: Follower, signal: Signal, cores: int, progress: bool
) -> tuple[dict[str, Table], Spool, Remarks]:
    """The tables, the fitted sound and the remarks."""
    survey = follower.survey(partial(_sweep, signal, cores, progress, " (survey)"))
    chunks = list(follower.chunks())
    tables, troubles = {name: Table() for name in TABLES}, Counter[Flag]()
    sound = _OverlapAdd(Spool(signal.samples.dtype))
    with closing(_sweep(signal, cores, progress, "", follower.follow, chunks)) as pieces:
        for chunk, piece in zip(chunks, pieces, strict=True):
            sound.add(chunk.start, piece)
            for name, rows in follower.in_turn(piece.tables).items():
                tables[name].append(rows)
            troubles.update(piece.troubles)
    sound.settle(signal.count)
    counted = [Flag(what.code, f"{what} ({count:,} in all)") for what, count in troubles.items()]
    review = follower.review(tables)
    return (
        tables,
        sound.finished,
        Remarks(survey.notes + review.notes, survey.warnings + counted + review.warnings),
    )


def _sweep(
    signal: Signal,
    cores: int,
    progress: bool,
    stage: str,
    function: Callable[[Chunk, np.ndarray], Any],
    chunks: list[Chunk],
) -> Generator[Any, None, None]:
    work = ((c, signal.samples.read(c.start, c.stop).astype(float)) for c in chunks)
    seconds = signal.count / signal.rate
    bar = progress_bar(seconds, (printable(signal.name) or "Tracking") + stage, "s", progress)
    try:
        with bar, ordered_map(function, work, min(cores, len(chunks))) as results:
            for result in results:
                yield result
                bar.update(min(seconds / len(chunks), seconds - bar.n))
    except WorkerDiedError:
        raise InputError(
            "A process working on it died. If memory is short, set OMP_NUM_THREADS to fewer cores."
        ) from None


class _OverlapAdd:
    """Holds only the stretch to which later pieces may still add."""

    def __init__(self, finished: Spool) -> None:
        self.finished, self.open = finished, np.zeros((2, 0))

    def add(self, start: int, piece: Piece) -> None:
        self.settle(start)
        count = len(piece.sound)
        earlier, self.open = self.open, np.zeros((2, max(count, self.open.shape[1])))
        self.open[:, : earlier.shape[1]] = earlier
        self.open[0, :count] += piece.sound
        self.open[1, :count] += piece.weight

    def settle(self, stop: int) -> None:
        (sound, weight), self.open = np.split(self.open, [stop - len(self.finished)], axis=1)
        self.finished.append(np.divide(sound, weight, out=sound, where=weight > 0))
        while missing := stop - len(self.finished):
            self.finished.append(np.zeros(min(missing, BLOCK)))
