"""Read one window of a recording, or the outline of all of it."""

import warnings
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import numpy as np

from chirplike.errors import ChirplikeWarning, InputError
from chirplike.inputs.recording import CLIPPING_ADVICE, Axes, Recording
from chirplike.inputs.units import duration
from chirplike.reading.common.faults import PathLike, counted, opening
from chirplike.reading.common.quantities import count_option, parse_span, rate_option
from chirplike.reading.common.source import NONE, Remarks, Source
from chirplike.reading.samples.mixing import clipping_warnings, load_mono, mixed
from chirplike.reading.samples.resampling import resampled, resampling_note, resampling_ratio
from chirplike.reading.stream import open_source, selection_of
from chirplike.reading.window.choice import Window, choose_window


def read(
    path: PathLike,
    *,
    start: float | str | None = None,
    length: float | str | None = None,
    channel: int | str | None = None,
    column: int | str | None = None,
    variable: str | None = None,
    sample_rate: float | str | None = None,
    resample: float | str | None = None,
    time: int | str | None = None,
    time_unit: str | None = None,
    error: int | str | None = None,
    auto_window: bool = False,
) -> Recording:
    """Read a signal from audio, text, an instrument's export, .npy, .mat or .xlsx.

    Parameters
    ----------
    path : path-like
        The file. Its format is told from its content.
    start, length : int or str, optional
        The window: samples of the file (from 0), or a time such as "0.5s" or "50ms".
    channel : int, optional
        The audio channel, from 1. By default the channels are averaged.
    column : int or str, optional
        The column's number, from 1, or its name. "name:2" is the column headed 2.
    variable : str, optional
        The .mat variable ("trial.signal" for a field of a struct), the .xlsx sheet, or the
        number of a LabVIEW segment.
    sample_rate : float, optional
        The file's rate in Hz, or one such as "12/year". It replaces the file's own, with a warning.
    resample : float, optional
        The rate in Hz to resample the window to. It needs even samples without gaps, and
        leaves out their errors.
    time, error : int or str, optional
        The column of the times, or of the samples' standard errors, given like `column`, or a
        .mat variable. Needed only where the headings do not say it; "none" ignores them.
    time_unit : str, optional
        What the times count, such as "ms" or "day", where their heading does not say it.
    auto_window : bool
        Return a window that suits a fit: by default a short, loud call or else a loud, steady
        50 ms, but all of a series with gaps or uneven times. Otherwise a missing `start` or
        `length` means the start or the end of the file.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in more than one way.

    Examples
    --------
    >>> read("vowel.wav", start="0.5s", length="50ms", resample=10_000)  # doctest: +SKIP
    """
    remarks = Remarks()
    # Overflow in absurd values shows as a gap, or has its own message.
    with opening(path) as file, np.errstate(all="ignore"), ExitStack() as cleanup:
        spans = parse_span("start", start), parse_span("length", length)
        target_rate = rate_option("resample", resample)
        if target_rate and error is None:  # resampled values have no errors of their own
            error = NONE
        selection = selection_of(channel, column, variable, time, time_unit, error)
        source = open_source(file, selection, remarks, sample_rate)
        cleanup.callback(source.close)
        ratio = resampling_ratio(source, target_rate)
        window = choose_window(source, *spans, ratio, auto_window)
        _note_window(window, source, remarks)

        stop = window.start + window.length
        samples = load_mono(source, window.start, stop)
        _refuse_silence(samples, window, source)
        gaps = int(np.count_nonzero(np.isnan(samples)))
        if gaps and not source.has_gaps:  # a table or array has counted its own
            remarks.notes.append(f"NaN or infinite samples leave {counted(gaps, 'gap')}")
        for clipping in clipping_warnings(source, window.start, stop):
            # Resampling rounds the flat tops off, so that no fit can find them.
            remarks.warnings.append(f"{clipping}; {CLIPPING_ADVICE}" if ratio == 1 else clipping)
        rate = source.rate
        if rate and ratio != 1:
            _refuse_to_resample(gaps, source)
            load = partial(load_mono, source)
            samples = resampled(load, window.start, window.length, source.count(), ratio)
            rate = rate * ratio.numerator / ratio.denominator
            remarks.notes.append(resampling_note(source.rate, ratio, source.time_unit))

    for message in remarks.warnings:
        warnings.warn(message, ChirplikeWarning, stacklevel=2)
    rows = slice(window.start, stop)
    return Recording(
        samples=samples,
        sample_rate=rate,
        name=file.name,
        start=window.start,
        length=window.length,
        file_samples=source.count(),
        file_rate=source.rate,
        automatic=window.automatic,
        notes=tuple(remarks.notes),
        warnings=tuple(remarks.warnings),
        time_unit=source.time_unit,
        times=None if source.times is None else source.times[rows] - source.times[window.start],
        errors=None if source.errors is None else source.errors[rows].copy(),
        axes=source.axes and _axes_from(source.axes, source.seconds_to(window.start)),
    )


def envelope(
    path: PathLike,
    *,
    channel: int | str | None = None,
    column: int | str | None = None,
    variable: str | None = None,
    time: int | str | None = None,
    time_unit: str | None = None,
    error: int | str | None = None,
    points: int = 1000,
) -> np.ndarray:
    """Minimum and maximum of equal stretches of the whole file, with shape (≤ points, 2).

    Gaps are passed over; a stretch with nothing else is NaN. At uneven times, the stretches
    have equal numbers of rows, as `Recording.start` and `length` count them.
    """
    with opening(path) as file, np.errstate(all="ignore"), ExitStack() as cleanup:
        count_option("points", points)
        selection = selection_of(channel, column, variable, time, time_unit, error)
        source = open_source(file, selection, Remarks())
        cleanup.callback(source.close)
        total = source.count()
        points = min(points, total)
        edges = np.array([total * point // points for point in range(points)])
        outline = np.full((points, 2), np.nan)
        position = 0
        for block in source.blocks(0, total):
            mono = mixed(block)
            first = np.searchsorted(edges, position, side="right") - 1
            last = np.searchsorted(edges, position + len(mono))
            cuts = np.maximum(edges[first:last] - position, 0)
            for side, extreme in enumerate((np.fmin, np.fmax)):
                so_far = outline[first:last, side]
                extreme(so_far, extreme.reduceat(mono, cuts), out=so_far)
            position += len(mono)
    return outline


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


def _note_window(window: Window, source: Source, remarks: Remarks) -> None:
    place = _place(window, source)
    if window.automatic:
        what = "a short, loud call" if window.is_call else "the loudest steady stretch"
        remarks.notes.append(f"picked {place} as {what}; set start and length to choose another")
    elif (window.start, window.length) != (source.lead, source.count() - source.lead):
        remarks.notes.append(f"used {place}")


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


def _refuse_silence(samples: np.ndarray, window: Window, source: Source) -> None:
    samples = samples[~np.isnan(samples)]
    if not len(samples):
        raise InputError(
            f"the window of {_place(window, source)} holds only gaps. Set another start or length."
        )
    if len(samples) < 2 or samples.min() < samples.max():
        return
    if window.automatic or window.length >= source.count() - source.lead:
        raise InputError(
            f"the signal is silent: every sample is {samples[0]:g}. "
            "Check the recording, or choose another channel or column."
        )
    raise InputError(
        f"the window of {_place(window, source)} is silent: every sample is "
        f"{samples[0]:g}. Set another start."
    )
