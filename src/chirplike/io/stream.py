"""Whole recordings, a stretch at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from chirplike.io.common.faults import PathLike, opening
from chirplike.io.common.source import NONE, Header, Source
from chirplike.io.record import open_record
from chirplike.io.registry import format_of
from chirplike.io.samples.mixing import clipping_warnings, load_mono
from chirplike.io.samples.resampling import resampled, resampling_note
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, Remarks, issue


@dataclass(frozen=True, eq=False)
class Stream:
    """An open recording. Positions count samples at `sample_rate`, after any resampling."""

    path: PathLike
    source: Source
    ratio: Fraction
    remarks: Remarks
    gaps: bool = False

    @property
    def name(self) -> str:
        return Path(self.path).name

    @property
    def file_rate(self) -> float | None:
        return self.source.rate

    @property
    def sample_rate(self) -> float | None:
        return self.file_rate and self.file_rate * self.ratio.numerator / self.ratio.denominator

    @property
    def file_samples(self) -> int:
        with opening(self.path):
            return self.source.count()

    @property
    def count(self) -> int:
        return int(self.file_samples * self.ratio)

    @property
    def time_unit(self) -> str | None:
        return self.source.time_unit

    @property
    def expansion(self) -> float:
        return self.source.expansion

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self.remarks.notes)

    @property
    def warnings(self) -> tuple[Flag, ...]:
        return tuple(self.remarks.warnings)

    def samples(self, start: int, stop: int) -> np.ndarray:
        """Mono float64 samples from `start` up to `stop`, or up to the end of the file.

        Compressed audio is decoded once if the ranges move forward, even when they overlap.
        """
        start, stop = max(start, 0), min(stop, self.count)
        if start >= stop:
            return np.empty(0)
        load = partial(load_mono, self.source)
        with opening(self.path), np.errstate(all="ignore"):
            if self.ratio == 1:
                return self._checked(load(start, stop))
            # Input and output samples coincide once in every `down` and `up`.
            up, down = self.ratio.numerator, self.ratio.denominator
            first = start // up * down
            last = min(-(-stop * down // up), self.source.count())
            total = self.source.count()
            output = resampled(load, first, last - first, total, self.ratio, gaps_spread=True)
            return self._checked(output[start % up :][: stop - start])

    def _checked(self, samples: np.ndarray) -> np.ndarray:
        if not self.gaps and np.isnan(samples).any():
            raise InputError("the signal has gaps. Use fit, which takes them as they are.")
        return samples

    def check(self, part: range | None = None) -> None:
        """Pass over the file, or a part: refuse what cannot be followed, and warn of the rest."""
        with opening(self.path), np.errstate(all="ignore"):
            self.source.need_even_times("track", "Use fit, which takes them as they are.")
            refuse_complex(self.source.is_complex)
            start, stop = 0, self.source.count()
            if part is not None and len(part) < self.count:
                start, stop = int(part.start / self.ratio), int(part.stop / self.ratio)
            found = [Flag("clipped", text) for text in clipping_warnings(self.source, start, stop)]
        if self.source.centre is not None:
            found.append(Flag("ignored", "a track's frequencies leave out the centre"))
        self.remarks.warnings += found
        issue(found)


def refuse_complex(is_complex: bool) -> None:
    if is_complex:
        raise InputError("A track follows real samples, and these are I and Q. Use describe.")


@contextmanager
def open_stream(
    path: PathLike, *, resample: Any = None, error: Any = None, gaps: bool = False, **choice: Any
) -> Iterator[Stream]:
    """Open a file with the options of `read`. Audio of any length takes constant memory.

    A missing sample is NaN, as is all that resampling draws from it; without `gaps`, it is
    refused. Errors are not served, so `error` only keeps their column from being the signal.
    """
    with open_record(path, resample=resample, error=error or NONE, **choice) as record:
        stream = Stream(path, record.source, record.ratio, remarks := record.remarks, gaps)
        stream.file_samples  # noqa: B018 - counting may find that the header is wrong
        if stream.ratio != 1:
            remarks.notes.append(resampling_note(stream.file_rate, stream.ratio, stream.time_unit))
        issue(remarks.warnings, stacklevel=3)
        yield stream


def peek(path: PathLike) -> Header | None:
    """An audio file's rate and length by its header; None for any other or a faulty file."""
    try:
        with opening(path) as file:
            return format_of(file).peek(file)
    except InputError:
        return None
