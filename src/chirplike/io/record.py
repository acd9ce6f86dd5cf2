"""An open file, or samples in memory, from which windows are cut."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from chirplike.core import limits
from chirplike.core.recording import Axes, Recording
from chirplike.core.rounding import is_constant
from chirplike.core.settings import checked_samples, checked_vector
from chirplike.core.times import checked_errors
from chirplike.io.common.faults import PathLike, counted, opening
from chirplike.io.common.quantities import count_option, parse_span, rate_option, rates_differ
from chirplike.io.common.source import NONE, Selection, Source, array_source
from chirplike.io.iq.pairs import opened
from chirplike.io.samples.mixing import clipping_warnings, load_mono, mixed
from chirplike.io.samples.resampling import resampled, resampling_note, resampling_ratio
from chirplike.io.window import Window, check_size, window_of
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, Remarks, as_flags
from chirplike.support.units import duration, unit_for_step


@dataclass(frozen=True, eq=False)
class Record:
    """Windows count the samples of the source, before any resampling."""

    source: Source
    ratio: Fraction
    remarks: Remarks
    name: str = ""
    path: PathLike | None = None
    given: Recording | None = None  # if the samples are in memory

    @property
    def count(self) -> int:
        with self.reading():
            return self.source.count()

    @property
    def rate(self) -> float | None:
        """After resampling."""
        return self.source.rate and self.source.rate * self.ratio.numerator / self.ratio.denominator

    @property
    def is_whole(self) -> bool:
        """Whether it is all of its file, if it has one."""
        return not self.given or self.given.length == self.given.file_samples

    def window(self, start: Any, length: Any) -> Window:
        with self.reading():
            begin, span = parse_span("start", start), parse_span("length", length)
            if span and self.source.times is None:  # counting may decode the whole file
                check_size(span.samples(self.source.rate), self.ratio)
            check_size((window := window_of(self.source, begin, span)).length, self.ratio)
            return window

    def samples(self, window: Window) -> np.ndarray:
        """Without any check or remark."""
        if self.ratio == 1:
            return self.unresampled(window)
        with self.reading():
            load = partial(load_mono, self.source)
            return resampled(load, window.start, window.length, self.source.count(), self.ratio)

    def unresampled(self, window: Window) -> np.ndarray:
        if self.given:
            return self.given.samples[window.start : window.stop]
        with self.reading():
            return load_mono(self.source, window.start, window.stop)

    def cut(self, window: Window) -> Recording:
        if self.given and self.given.times is not None:
            return self.given
        source, rows = self.source, slice(window.start, window.stop)
        with self.reading():
            samples, remarks = self._checked(window)
            whole = Recording(
                samples=samples,
                sample_rate=self.rate,
                name=self.name,
                file_samples=self.given.file_samples if self.given else source.count(),
                file_rate=self.given.file_rate if self.given else source.rate,
                notes=tuple(remarks.notes),
                warnings=tuple(remarks.warnings),
                time_unit=source.time_unit,
                times=None if source.times is None else source.times[rows] - source.times[rows][0],
                errors=None if source.errors is None else source.errors[rows].copy(),
                expansion=source.expansion,
                centre=source.centre,
            )
            return self.moved(whole, window)

    def moved(self, recording: Recording, window: Window) -> Recording:
        """With the window's place in the file."""
        axes, start, length, given = self.source.axes, window.start, window.length, self.given
        if given:
            stride = given.length / len(given.samples)
            start, length = given.start + round(start * stride), round(length * stride)
        return replace(
            recording,
            start=start,
            length=length,
            automatic=bool(window.why or (given and given.automatic)),
            axes=axes and _axes_from(axes, self.source.seconds_to(window.start)),
        )

    def extremes(self, edges: np.ndarray) -> np.ndarray:
        """The least and greatest sample from each edge to the next: NaN if all are gaps.

        For complex samples, they are minus and plus the greatest magnitude.
        """
        outline, position = np.full((len(edges), 2), np.nan), 0
        with self.reading():
            for block in self.source.blocks(0, self.source.count()):
                mono = np.abs(mixed(block)) if self.source.is_complex else mixed(block)
                first = np.searchsorted(edges, position, side="right") - 1
                last = np.searchsorted(edges, position + len(mono))
                cuts = np.maximum(edges[first:last] - position, 0)
                for side, extreme in enumerate((np.fmin, np.fmax)):
                    so_far = outline[first:last, side]
                    extreme(so_far, extreme.reduceat(mono, cuts), out=so_far)
                position += len(mono)
        return outline[:, 1:] * [-1, 1] if self.source.is_complex else outline

    @contextmanager
    def reading(self) -> Iterator[None]:
        # Overflow in absurd values shows as a gap, or has its own message.
        with nullcontext() if self.path is None else opening(self.path), np.errstate(all="ignore"):
            yield

    def _checked(self, window: Window) -> tuple[np.ndarray, Remarks]:
        source, span = self.source, (window.start, window.stop)
        remarks = Remarks(list(self.remarks.notes), list(self.remarks.warnings))
        if window.why:
            place = _place(window, source)
            remarks.notes.append(
                f"picked {place} {window.why}; set start and length to choose another"
            )
        elif span != (source.lead, source.count()):
            remarks.notes.append(f"used {_place(window, source)}")
        samples = self.given.samples[slice(*span)] if self.given else load_mono(source, *span)
        gaps = int(np.count_nonzero(np.isnan(samples)))
        _refuse_silence(samples, gaps, window, source)
        if gaps and not source.has_gaps:  # a table or array has counted its own
            remarks.notes.append(f"NaN or infinite samples leave {counted(gaps, 'gap')}")
        for clipping in () if self.given else clipping_warnings(source, *span):
            # Resampling rounds the flat tops off, so that no fit can find them.
            advice = "; by default, a fit sets clipped samples aside" * (self.ratio == 1)
            remarks.warnings.append(Flag("clipped", clipping + advice))
        if self.ratio != 1:
            _refuse_to_resample(gaps, source)
            samples = self.samples(window)
            remarks.notes.append(resampling_note(source.rate, self.ratio, source.time_unit))
        return samples, remarks


@contextmanager
def open_record(path: PathLike, *, resample: Any = None, **choice: Any) -> Iterator[Record]:
    """With the options of `read`."""
    remarks = Remarks()
    with opening(path) as file, np.errstate(all="ignore"):
        target_rate = rate_option("resample", resample)
        if target_rate and choice.get("error") is None:  # resampled values have no errors
            choice["error"] = NONE
        source = _open_source(file, Selection.of(**choice), remarks)
    try:
        with opening(path):
            ratio = resampling_ratio(source, target_rate)
        yield Record(source, ratio, remarks, file.name, path)
    finally:
        source.close()


def envelope(path: PathLike, *, points: int = 1000, **choice: Any) -> np.ndarray:
    """Minimum and maximum of equal stretches of the whole file, with shape (≤ points, 2).

    `choice` holds the options of `read` that choose the signal. Gaps are passed over; a stretch
    with nothing else is NaN. At uneven times, the stretches have equal numbers of rows.
    """
    with opening(path):
        count_option("points", points)
    with open_record(path, **choice) as record:
        points = min(points, total := record.count)
        return record.extremes(np.array([total * point // points for point in range(points)]))


def signal_choice(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `read`'s options that choose the signal, whatever its window."""
    return {field.name: options.get(field.name) for field in fields(Selection)}


def _open_source(file: Path, selection: Selection, remarks: Remarks) -> Source:
    """The signal that the user's options name, at the rate that they set."""
    source, given = opened(file, selection, remarks), selection.sample_rate
    if selection.centre is not None:
        source = replace(source, centre=selection.centre)
    if isinstance(selection.channel, int):
        source = replace(source, channel=selection.channel)
    if given is None:
        return source
    source.need_even_times("a sample rate", "Leave it unset; time_unit sets their unit.")
    if source.rate and rates_differ(given, source.rate):
        remarks.warn(
            "rate",
            f"the file's own sample rate is {source.rate:.10g} Hz, but {given:.10g} Hz was set "
            "and is used, which scales every frequency; to convert the rate, set resample instead",
        )
    return source.at_rate(given)


def record_of(recording: Recording, sample_rate: Any = None, resample: Any = None) -> Record:
    """A recording's samples, with the two options of `read` that apply to them."""
    recording = recording.at_rate(rate_option("sample_rate", sample_rate))
    samples = checked_vector(recording.samples, gaps=True, copy=False)
    if len(samples) <= limits.SPARE_SAMPLES:
        checked_samples(samples)  # refuses them
    errors, rate = recording.errors, recording.sample_rate
    if not recording.length:  # bare samples are their own file
        recording = replace(
            recording, length=len(samples), file_samples=len(samples), file_rate=rate
        )
    if errors is not None and recording.times is None:
        errors = checked_errors(errors, samples)
    source = replace(
        array_source(samples, rate),
        time_unit=recording.time_unit or (unit_for_step(1 / rate) if rate else None),
        times=None if recording.times is None else np.arange(float(len(samples))),
        errors=errors,
        axes=recording.axes,
        expansion=recording.expansion,
        centre=recording.centre,
        has_gaps=bool(np.isnan(samples).any()),
    )
    ratio = resampling_ratio(source, rate_option("resample", resample))
    remarks = Remarks(list(recording.notes), list(as_flags(recording.warnings)))
    return Record(source, ratio, remarks, recording.name, given=replace(recording, samples=samples))


def _axes_from(axes: Axes, seconds: float) -> Axes:
    return replace(axes, first_time=axes.first_time + seconds / axes.seconds_per_unit)


def _place(window: Window, source: Source) -> str:
    if source.times is not None:
        first = source.seconds_to(window.start)
        lasts = source.seconds_to(window.start + window.length - 1) - first
    elif source.rate and source.time_unit:
        first, lasts = window.start / source.rate, window.length / source.rate
    else:
        return window.describe(source.rate)
    length, start = (duration(seconds, source.time_unit or "second") for seconds in (lasts, first))
    return f"{window.describe(None)} ({length} from {start})"


def _refuse_to_resample(gaps: int, source: Source) -> None:
    if gaps:
        raise InputError(
            f"resample needs even samples without gaps, but the window has {counted(gaps, 'gap')}. "
            "Leave resample unset, or set start and length to a stretch without gaps."
        )
    if source.errors is not None:
        raise InputError(
            "resample needs even samples of equal weight, but error is set. Leave one unset."
        )


def _refuse_silence(samples: np.ndarray, gaps: int, window: Window, source: Source) -> None:
    samples = samples[~np.isnan(samples)] if gaps else samples
    if not len(samples):
        raise InputError(
            f"the window of {_place(window, source)} holds only gaps. Set another start or length."
        )
    if len(samples) < 2 or not is_constant(samples):
        return
    if window.why or window.length >= source.count() - source.lead:
        raise InputError(
            f"the signal is silent: every sample is {samples[0]:g}. "
            "Check the recording, or choose another channel or column."
        )
    raise InputError(
        f"the window of {_place(window, source)} is silent: every sample is "
        f"{samples[0]:g}. Set another start."
    )
