"""Decide which samples of a file to use."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from chirplike.errors import InputError
from chirplike.inputs.limits import MAX_SAMPLES
from chirplike.inputs.units import duration
from chirplike.reading.common.limits import MAX_LOADED_SAMPLES, MAX_SCANNED_SAMPLES
from chirplike.reading.common.quantities import Span
from chirplike.reading.common.source import Source
from chirplike.reading.samples.mixing import load_mono, mono_blocks
from chirplike.reading.window.call import FEWEST_SAMPLES, CallFinder
from chirplike.reading.window.edges import silent_lead
from chirplike.reading.window.steady import steadiest_start

DEFAULT_SECONDS = 0.05
SHORTEST_DEFAULT = 512
DEFAULT_WITHOUT_RATE = 1024
ALWAYS_WHOLE = 2048

_PAST_THE_END = (
    "the window ends at sample {stop:,}, but the file has only {extent}. "
    "Set a shorter length or an earlier start."
)


@dataclass(frozen=True)
class Window:
    start: int
    length: int
    why: str = ""  # it was picked, unless the user did
    fixed: bool = False  # whether a longer one must keep its start

    @property
    def stop(self) -> int:
        return self.start + self.length

    def describe(self, rate: float | None) -> str:
        place = f"{self.length:,} samples from sample {self.start:,}"
        if rate is None:
            return place
        seconds = self.length / rate
        lasts = f"{1000 * seconds:.6g} ms" if seconds < 1 else f"{seconds:.6g} s"
        return f"{place} ({lasts} from {self.start / rate:.7g} s)"


def choose_window(
    source: Source,
    start: Span | None,
    length: Span | None,
    ratio: Fraction,
    for_fit: bool,
    most: int | None = None,
    steady: bool = False,
) -> Window:
    """The window at the file's rate; `ratio` is the resampling that will follow.

    `for_fit` fills in what is not given with a stretch that suits a fit, not with all the file.
    `most` is the longest `length` that may be given, if that is not a fit's usual limit.
    With `steady`, no call is looked for.
    """
    if source.times is not None:
        return _uneven_window(source, source.times, start, length)
    first = start.samples(source.rate) if start else source.lead
    size = length.samples(source.rate) if length else None
    if size is not None:
        _check_size(size, ratio, for_fit, most)  # before counting, which may decode the whole file
    total = source.count()
    if total == 0:
        raise InputError("the file holds no samples. Record or export it again.")
    extent = _extent(total, source)
    if first >= total:
        raise InputError(
            f"start is sample {first:,}, but the file has only {extent}. Set an earlier start."
        )

    if size is None:
        size = total - first
        # A series with gaps may have no stretch that is steady, and needs all its samples.
        is_whole = source.has_gaps and size <= MAX_SAMPLES
        if for_fit and not is_whole and (start or not _is_short(size, source.rate, ratio)):
            size = min(size, default_length(source.rate, ratio))
        _check_size(size, ratio, for_fit, most)
    if first + size > total:
        raise InputError(_PAST_THE_END.format(stop=first + size, extent=extent))
    if start or not for_fit or first + size == total:
        return Window(first, size)

    if total > MAX_SCANNED_SAMPLES:
        raise InputError(
            f"the file has {extent}, and the search for a window is limited to "
            f"{MAX_SCANNED_SAMPLES:,}. Set start."
        )
    if steady:
        found = _steady_window(source, size, _searched(source))
        return found if source.time_unit else _past_silence(source, found)
    return _automatic_window(source, size if length else None, ratio)


def _uneven_window(
    source: Source, times: np.ndarray, start: Span | None, length: Span | None
) -> Window:
    """Spans are rows or times. No step marks the series' end, so a time may reach past it."""

    def rows_before(seconds: float) -> int:
        # A row that lies on the limit must not cross it by rounding in the unit's conversion.
        return int(times.searchsorted(seconds - 1e-9 * times[-1]))

    first, total = source.lead, len(times)
    if start:
        first = rows_before(start.amount) if start.in_seconds else int(start.amount)
    extent = f"{total:,} samples ({duration(times[-1], source.time_unit or 'second')})"
    if first >= total:
        raise InputError(f"start lies past the file's {extent}. Set an earlier start.")
    stop = total
    if length and length.in_seconds:
        begins = start.amount if start and start.in_seconds else times[first]
        stop = rows_before(begins + length.amount)
    elif length:
        stop = first + int(length.amount)
    if stop > total:
        raise InputError(_PAST_THE_END.format(stop=stop, extent=extent))
    _check_size(max(stop - first, 0), Fraction(1), for_fit=False)
    return Window(first, stop - first)


def _automatic_window(source: Source, size: int | None, ratio: Fraction) -> Window:
    """A short, loud call if there is one, or else the steadiest stretch. `size` is the user's."""
    total = source.count()
    usual = min(default_length(source.rate, ratio), total)
    if source.time_unit:  # a burst in a slow series is a disturbance, not the subject
        return _steady_window(source, size or usual, _searched(source))

    finder = CallFinder(usual, source.rate)
    steady = _steady_window(source, usual, finder.listening_to(_searched(source)))
    call = finder.loudest(
        lambda start, stop: _hushed(load_mono(source, start, min(stop, total))),
        steady.start,
        shortest=math.ceil(2 * FEWEST_SAMPLES / ratio),
        band=float(ratio),
    )
    if call:
        size = size or call.length
        start = call.start - round((size - call.length) * call.rise)
        return Window(min(max(start, 0), total - size), size, "as a short, loud call")
    if size and size != usual:
        steady = _steady_window(source, size, _searched(source))
    return _past_silence(source, steady)


def _searched(source: Source) -> Iterator[np.ndarray]:
    return map(_hushed, mono_blocks(source, 0, source.count()))


def _hushed(samples: np.ndarray) -> np.ndarray:
    """To the search for a window a gap is silence, which it avoids."""
    gaps = np.isnan(samples)
    if gaps.any():
        samples[gaps] = 0 if gaps.all() else samples[~gaps].mean()
    return samples


def _steady_window(source: Source, size: int, blocks: Iterable[np.ndarray]) -> Window:
    start = min(steadiest_start(blocks, size), source.count() - size)
    return Window(start, size, "as the loudest steady stretch")


def _past_silence(source: Source, window: Window) -> Window:
    """A slow ring-down looks steadiest with a little of the silence before it. Leave that out."""
    before = min(window.start, window.length // 2)
    stop = window.start + window.length
    samples = _hushed(load_mono(source, window.start - before, stop))
    lead = silent_lead(samples[:before], samples[before:])
    return replace(window, start=window.start + min(lead, source.count() - stop))


def _extent(total: int, source: Source) -> str:
    if not source.rate:
        return f"{total:,} samples"
    seconds = total / source.rate
    lasts = duration(seconds, source.time_unit) if source.time_unit else f"{seconds:.6g} s"
    return f"{total:,} samples ({lasts})"


def default_length(rate: float | None, ratio: Fraction) -> int:
    usual = round(min(DEFAULT_SECONDS * rate, 2.0**62)) if rate else DEFAULT_WITHOUT_RATE
    return min(max(usual, math.ceil(SHORTEST_DEFAULT / ratio)), math.floor(MAX_SAMPLES / ratio))


def _is_short(total: int, rate: float | None, ratio: Fraction) -> bool:
    is_short = total * ratio <= ALWAYS_WHOLE or total <= 2 * default_length(rate, ratio)
    return is_short and total * ratio <= MAX_SAMPLES


def _check_size(size: int, ratio: Fraction, for_fit: bool, most: int | None = None) -> None:
    output = int(size * ratio)
    has = f"the window has {output:,} samples" + ("" if ratio == 1 else " after resampling")
    if for_fit and output > (most or MAX_SAMPLES):
        raise InputError(
            f"{has}, and the limit for a fit is {most or MAX_SAMPLES:,}. "
            "Set a shorter length, or resample to a lower rate"
            + ("." if most else ", or use describe.")
        )
    if output < 1:
        raise InputError(f"{has}, so it is too short. Set a longer length or another start.")
    if max(size, output) > (loaded := most or MAX_LOADED_SAMPLES):
        raise InputError(
            f"{max(size, output):,} samples are over the limit of {loaded:,} that "
            "are read at once. Set start and length to a shorter window."
        )
