"""Anti-aliased resampling of a window, with its surroundings as context."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from chirplike.core.rounding import is_constant
from chirplike.io.common.source import Source
from chirplike.support.errors import InputError
from chirplike.support.units import step_phrase

_LARGEST_FACTOR = 5000
_MOST_CHANGE = 1000
# Flat to 90% of the lower Nyquist frequency, and at least 80 dB down from 100% on.
_HALF_WIDTH = 64
_CUTOFF = 0.955
_KAISER_BETA = 8.6


def resampling_ratio(source: Source, target: float | None) -> Fraction:
    """Output samples per input sample: exact for usual rates, and within 0.02% for any."""
    if target is None:
        return Fraction(1)
    source.need_even_times("resample", "Leave resample unset.")
    rate = source.rate
    if rate is None:
        raise InputError("the file gives no sample rate to resample from. Set the sample rate.")
    if not 1 / _MOST_CHANGE <= target / rate <= _MOST_CHANGE:
        raise InputError(
            f"resampling from {rate:.10g} Hz to {target:.10g} Hz changes the rate more than "
            f"{_MOST_CHANGE:,}-fold. Give resample in Hz, such as 8000."
        )
    if target <= rate:
        return Fraction(target / rate).limit_denominator(_LARGEST_FACTOR)
    return 1 / Fraction(rate / target).limit_denominator(_LARGEST_FACTOR)


def resampling_note(rate: float | None, ratio: Fraction, time_unit: str | None) -> str:
    if rate and time_unit:
        return f"resampled from {step_phrase(1 / rate)} to {step_phrase(float(1 / (rate * ratio)))}"
    return f"resampled from {rate:.10g} Hz to {float((rate or 0) * ratio):.10g} Hz"


def resampled(
    load: Callable[[int, int], np.ndarray],
    start: int,
    length: int,
    total: int,
    ratio: Fraction,
    *,
    gaps_spread: bool = False,
) -> np.ndarray:
    """Resample `load(start, start + length)` so that the first sample keeps its time.

    The surroundings end at a gap as they do at the file's end, unless `gaps_spread`.
    """
    from scipy.signal import firwin, resample_poly

    up, down = ratio.numerator, ratio.denominator
    factor = max(up, down)
    reach = math.ceil(_HALF_WIDTH * factor / up)
    first, last = max(0, start - reach), min(total, start + length + reach)
    loaded = load(first, last)
    if not gaps_spread and len(gaps := first + np.flatnonzero(np.isnan(loaded))):
        after_gap = int(gaps[gaps < start].max(initial=first - 1)) + 1
        last = int(gaps[gaps >= start + length].min(initial=last))
        first, loaded = after_gap, loaded[after_gap - first : last - first]
    # Removing the offset keeps the filter's tiny ripple from turning it into a tone.
    known = loaded[np.isfinite(loaded)]
    offset = known.mean() if len(known) else 0.0
    loaded = (loaded - offset) * (not is_constant(known))
    # A lead of whole `down`s puts an output sample exactly on `start`. Where the file ends,
    # odd reflection continues both the value and the slope.
    lead = math.ceil(reach / down) * down
    padding = (lead - (start - first), reach - (last - start - length))
    padded = np.pad(loaded, padding, mode="reflect", reflect_type="odd")
    taps = firwin(2 * _HALF_WIDTH * factor + 1, _CUTOFF / factor, window=("kaiser", _KAISER_BETA))
    skipped = lead * up // down
    output = resample_poly(padded, up, down, window=taps)
    return output[skipped : skipped + int(length * ratio)] + offset
