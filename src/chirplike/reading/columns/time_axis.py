"""Recognise an index or time column, check its steps and get the sample rate from it."""

import math
import re
from collections.abc import Callable

import numpy as np

from chirplike.errors import InputError
from chirplike.reading.common.quantities import SECONDS_PER_UNIT
from chirplike.reading.common.source import Remarks

_TIME_WORDS = {"t", "time", "times", "timestamp", "elapsed", "zeit", "temps", "tiempo", "tempo"}
_INDEX_WORDS = {"index", "idx", "row", "frame", "no", "nr", "year", "date", "unnamed"}
_JITTER = 0.1  # of a step: a missing row puts some time at least half a step off the line
_AUDIO_RATES = (44100.0, 22050.0, 11025.0, 88200.0, 176400.0)
_RATE_TOLERANCE = 1e-4


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", name).lower())


def is_time_name(name: str) -> bool:
    words = _words(name)
    return bool(_TIME_WORDS.intersection(words)) or (
        len(words) == 1 and len(words[0]) > 1 and words[0] in SECONDS_PER_UNIT
    )


def is_axis(name: str, values: np.ndarray, *, comes_first: bool = True) -> bool:
    """Whether a column is meant as an index or time. Its name or place excuses uneven steps."""
    finite = values[np.isfinite(values)].astype(np.float64, copy=False)
    if len(finite) < 3:
        return has_axis_name(name)
    steps = np.diff(finite)
    if has_axis_name(name):
        # The name is not enough: "T" is also a temperature, and "index" a price.
        rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        if rises > 10 * falls:
            return True
    elif not comes_first:
        return _is_even(finite)
    usual = np.median(steps)
    # Rounding makes the steps of a time column differ, but never negative.
    tolerance = 0.6 if not name and steps.min() >= 0 else 0.01
    is_mostly_even = usual != 0 and np.mean(np.abs(steps - usual) <= tolerance * abs(usual)) > 0.8
    # A sawtooth has even steps too, but keeps coming back.
    advances = abs(finite[-1] - finite[0]) > 0.4 * abs(usual) * len(steps)
    return bool(is_mostly_even and advances) or _is_even(finite)


def has_axis_name(name: str) -> bool:
    return is_time_name(name) or bool(_INDEX_WORDS.intersection(_words(name)))


def check_steps(label: str, values: np.ndarray, place: Callable[[int], str]) -> None:
    missing = np.flatnonzero(~np.isfinite(values))
    if len(missing):
        raise InputError(
            f"{place(int(missing[0]))}: {label} has a gap, or a cell that is no time or index. "
            "Correct it or, if it belongs to no sample, remove it."
        )
    if len(values) < 3 or _is_even(values):
        return
    steps = np.diff(values)
    usual = np.median(steps)
    if usual < 0:
        raise InputError(f"{label} runs backwards. Sort the rows so that it rises.")
    deviation = np.abs(steps - usual)
    worst = int(np.argmax(deviation >= 0.9 * deviation.max()))
    raise InputError(
        f"{place(worst + 1)}: {label} has uneven steps: it goes from {values[worst]:.15g} to "
        f"{values[worst + 1]:.15g}, where the usual step is {usual:.6g}. Samples must be evenly "
        "spaced: fill in missing rows, keep one even stretch, or interpolate to an even grid."
    )


def rate_of(name: str, values: np.ndarray, is_clock: bool) -> tuple[float | None, str]:
    """The rate in Hz that an even axis gives, if it gives one, and a phrase that says why."""
    if len(values) < 2 or values[-1] <= values[0]:
        return None, "is too short to give a sample rate"
    words = _words(name)
    unit = "s" if is_clock else next((w for w in words[::-1] if w in SECONDS_PER_UNIT), None)
    if unit is None:
        if np.all(values == np.round(values)):
            return None, "counts in whole numbers of no stated unit, so it gives no sample rate"
        bracketed = re.search(r"[(\[]|\b(days?|years?)\b", " ".join([name, *words]))
        if bracketed or not (is_time_name(name) or words in ([], ["x"], ["v"])):
            return None, "is in no known unit of time, so it gives no sample rate"
    rate = _roundest_rate(values, SECONDS_PER_UNIT[unit or "s"])
    assumption = "" if unit else ", taken to be in seconds,"
    return rate, f"{assumption} gives a sample rate of {rate:.10g} Hz".lstrip(" ")


def reconcile_rates(stated: float | None, timed: float | None, remarks: Remarks) -> float | None:
    """The rate that a file states wins over the one its times imply."""
    if stated and timed and rates_differ(stated, timed):
        remarks.warnings.append(
            f"the file states a sample rate of {stated:.10g} Hz but its times give "
            f"{timed:.10g} Hz; used {stated:.10g} Hz"
        )
    return stated or timed


def rates_differ(first: float, second: float) -> bool:
    return not math.isclose(first, second, rel_tol=_RATE_TOLERANCE)


def _line_fit(values: np.ndarray) -> tuple[float, np.ndarray]:
    """The least-squares step, and the deviations from even steps."""
    position = np.arange(len(values)) - (len(values) - 1) / 2
    centred = values - values[0]
    centred -= centred.mean()
    step = float(np.sum(position * centred) / np.sum(position**2))
    return step, centred - step * position


def _resolution(values: np.ndarray) -> float:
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


def _is_even(values: np.ndarray) -> bool:
    if values[-1] <= values[0] or np.any(np.diff(values) < 0):
        return False
    step, deviations = _line_fit(values)
    worst = np.abs(deviations).max()
    if worst <= _JITTER * step:
        return True
    # Rounding explains larger deviations, but not in a column that counts in its last digit,
    # nor in one that takes only a few values, as a label does.
    resolution = _resolution(values)
    counts_in_last_digit = abs(resolution - step) < 0.15 * step or resolution >= 1
    is_label = values[-1] - values[0] < 10 * resolution
    return bool(worst <= 0.6 * resolution) and not counts_in_last_digit and not is_label


def _roundest_rate(values: np.ndarray, seconds_per_unit: float) -> float:
    """The rate with the fewest digits that explains the times as well as their rounding allows."""
    step, deviations = _line_fit(values)
    noise = 8 * float(np.spacing(np.abs(values).max()))
    slack = float(np.ptp(deviations))
    if slack > noise:
        resolution = _resolution(values)
        slack = resolution if 0.4 * resolution < slack <= resolution else 1.5 * slack
    estimate = 1 / (step * seconds_per_unit)
    position = np.arange(len(values))
    rounded = [float(f"{estimate:.{digits}g}") for digits in range(1, 16)]
    for rate in (*_AUDIO_RATES, *rounded):
        if np.ptp(values - position / (rate * seconds_per_unit)) <= slack + noise:
            return rate
    return estimate
