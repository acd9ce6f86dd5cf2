"""Whether times lie on an even grid, allowing for their rounding, and at what rate."""

import math

import numpy as np

from chirplike.core.limits import MAX_SAMPLES
from chirplike.io.common.limits import MAX_LOADED_SAMPLES
from chirplike.support.units import SECONDS_PER

_JITTER = 0.1  # of a step: a missing row puts some time at least half a step off the line
_AUDIO_RATES = (44100.0, 22050.0, 11025.0, 88200.0, 176400.0)
_FEWEST_ROUNDING_SKIPS = 3
# Any times that are written with few digits lie on some grid. One this empty is no design.
_MOST_SLOTS_PER_ROW = 10


def mostly_rises(values: np.ndarray) -> bool:
    steps = np.diff(values.astype(np.float64, copy=False))
    return bool(np.count_nonzero(steps > 0) > 10 * np.count_nonzero(steps < 0))


def direction(values: np.ndarray) -> int:
    """-1 if most steps fall, as where the newest row comes first, and otherwise 1."""
    return -1 if np.sign(np.diff(values)).sum() < 0 else 1


def is_ordered(values: np.ndarray) -> bool:
    return mostly_rises(values) or mostly_rises(values[::-1])


def is_mostly_even(values: np.ndarray) -> bool:
    """Whether the distinct values, in any order, fill more than half of an even grid."""
    distinct = np.unique(values[np.isfinite(values)])
    slots = grid_slots(distinct) if len(distinct) > 2 else None
    return slots is not None and slots[-1] < 2 * len(slots)


def grid_slots(times: np.ndarray, *, whole_may_be_rounded: bool = False) -> np.ndarray | None:
    """Each sorted time's place on an even grid that may lack rows; None if there is no grid."""
    if len(times) < 3 or is_even(times, whole_may_be_rounded=whole_may_be_rounded):
        return np.arange(len(times))
    if np.diff(times).min() <= 0:
        return None
    slots = counted_steps(times)
    # A mostly empty grid that is too long for a fit would hide samples that it takes as times.
    most = max(min(_MOST_SLOTS_PER_ROW * len(times), MAX_SAMPLES), 2 * len(times))
    if not slots[-1] < min(most, MAX_LOADED_SAMPLES):
        return None
    step, deviations = line_fit(times, slots)
    resolution = resolution_of(times)
    if resolution >= 1:
        resolution = float(whole_may_be_rounded)
    # Rounding moves a time by half a digit, which must be too little to pass for another slot.
    rounding = 0.6 * resolution if resolution < step / 2 else 0
    is_on_grid = np.abs(deviations).max() <= max(_JITTER * step, rounding)
    return slots.astype(np.int64) if is_on_grid else None


def counted_steps(times: np.ndarray) -> np.ndarray:
    """How many of the shortest usual steps each sorted time lies after the first."""
    steps = np.diff(times)
    # Jitter or rounding makes a step up to half as long again, and a missing row doubles it.
    single = steps[(steps > 0) & (steps < 1.6 * steps[steps > 0].min())].mean()
    return np.r_[0, np.cumsum(np.round(steps / single))]


def is_even(values: np.ndarray, *, whole_may_be_rounded: bool = False) -> bool:
    """Whole numbers count rows, unless they are known to be such as milliseconds."""
    if values[-1] <= values[0] or np.any(np.diff(values) < 0):
        return False
    step, deviations = line_fit(values)
    worst = np.abs(deviations).max()
    if worst <= _JITTER * step:
        return True
    # Rounding explains larger deviations, but not in a column with as few values as a label.
    resolution = resolution_of(values)
    if whole_may_be_rounded:
        resolution = min(resolution, 1)
    elif resolution >= 1:
        return False
    if worst > resolution or values[-1] - values[0] < 10 * resolution:
        return False
    if resolution < 1 and worst <= 0.6 * resolution and abs(resolution - step) >= 0.15 * step:
        return True
    return _skips_as_rounding_does(values, deviations, resolution)


def _skips_as_rounding_does(values: np.ndarray, deviations: np.ndarray, resolution: float) -> bool:
    """In a column that counts in its last digit, a missing row looks like a skip from rounding.

    But rounding skips again and again, so regularly that one line stays within half a digit.
    """
    from scipy.optimize import minimize_scalar

    steps = np.round(np.diff(values) / resolution)
    if np.count_nonzero(steps != np.median(steps)) < _FEWEST_ROUNDING_SKIPS:
        return False
    ramp = np.linspace(0, 1, len(values))
    narrowest = minimize_scalar(
        lambda tilt: np.ptp(deviations / resolution - tilt * ramp), bounds=(-1, 1), method="bounded"
    )
    return bool(narrowest.fun <= 1 + 1e-4)


def roundest_rate(values: np.ndarray, slots: np.ndarray, seconds_per_unit: float) -> float:
    """The rate with the fewest digits that explains the times as well as their rounding allows."""
    step, deviations = line_fit(values, slots)
    noise = 8 * float(np.spacing(np.abs(values).max()))
    slack = float(np.ptp(deviations))
    if slack > noise:
        resolution = resolution_of(values)
        slack = resolution if 0.4 * resolution < slack <= resolution else 1.5 * slack
    seconds = step * seconds_per_unit
    is_slow = seconds >= SECONDS_PER["minute"] or seconds_per_unit >= SECONDS_PER["day"]
    rounded = [float(f"{1 / seconds:.{digits}g}") for digits in range(1, 16)]
    for rate in (*(_slow_rates(seconds, seconds_per_unit) if is_slow else _AUDIO_RATES), *rounded):
        if np.ptp(values - slots / (rate * seconds_per_unit)) <= slack + noise:
            return rate
    return 1 / seconds


def _slow_rates(seconds: float, seconds_per_unit: float) -> list[float]:
    """A slow series has a whole step, such as 30 minutes, or a whole count, such as 52 a year."""
    units = sorted(SECONDS_PER.values(), reverse=True)
    rates = [1 / (count * unit) for unit in units if 0 < (count := round(seconds / unit)) < 1000]
    if count := round(seconds_per_unit / seconds):
        rates.append(count / seconds_per_unit)
    return rates


def line_fit(values: np.ndarray, slots: np.ndarray | None = None) -> tuple[float, np.ndarray]:
    """The least-squares step, and the deviations from even steps."""
    slots = np.arange(len(values)) if slots is None else slots
    position = slots - slots.mean()
    centred = values - values[0]
    centred -= centred.mean()
    step = float(np.sum(position * centred) / np.sum(position**2))
    return step, centred - step * position


def resolution_of(values: np.ndarray) -> float:
    """The power of ten to which the largest values are rounded, or 0."""
    largest = np.abs(values).max()
    magnitude = math.floor(math.log10(largest))
    # Times written with so many significant digits are coarsest in their top decade.
    top = values[np.abs(values) >= 10.0**magnitude]
    if len(top) < 8:
        top = values[np.abs(values) >= 10.0 ** (magnitude - 1)]
    for exponent in range(magnitude, max(magnitude - 14, -300), -1):
        scaled = top / 10.0**exponent
        if np.all(np.abs(scaled - np.round(scaled)) <= 1e-15 * np.abs(scaled)):
            return 10.0**exponent
    return 0.0
