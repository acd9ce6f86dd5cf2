"""The samples of a file that a start and a length name."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from chirplike.io.common.limits import MAX_LOADED_SAMPLES
from chirplike.io.common.quantities import Span
from chirplike.io.common.source import Source
from chirplike.support.errors import InputError
from chirplike.support.units import duration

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


def window_of(source: Source, start: Span | None, length: Span | None) -> Window:
    """At the file's rate. What is not given means the start, or the end, of the file."""
    if source.times is not None:
        return _uneven_window(source, source.times, start, length)
    first, total = start.samples(source.rate) if start else source.lead, source.count()
    if total == 0:
        raise InputError("the file holds no samples. Record or export it again.")
    if first >= total:
        raise InputError(
            f"start is sample {first:,}, but the file has only {extent_text(source)}. Set an "
            "earlier start."
        )
    size = length.samples(source.rate) if length else total - first
    if first + size > total:
        raise InputError(_PAST_THE_END.format(stop=first + size, extent=extent_text(source)))
    return Window(first, size)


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
    return Window(first, max(stop - first, 0))


def extent_text(source: Source) -> str:
    total = source.count()
    if not source.rate:
        return f"{total:,} samples"
    seconds = total / source.rate
    lasts = duration(seconds, source.time_unit) if source.time_unit else f"{seconds:.6g} s"
    return f"{total:,} samples ({lasts})"


def check_size(size: int, ratio: Fraction, most: int = MAX_LOADED_SAMPLES) -> None:
    """`ratio` is the resampling that will follow."""
    if (output := int(size * ratio)) < 1:
        raise InputError(
            f"the window has {output:,} samples{' after resampling' * (ratio != 1)}, so it is too "
            "short. Set a longer length or another start."
        )
    if max(size, output) > most:
        raise InputError(
            f"{max(size, output):,} samples are over the limit of {most:,} that "
            "are read at once. Set start and length to a shorter window."
        )
