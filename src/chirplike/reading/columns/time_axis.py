"""Recognise an index or time column, check its steps and get the sample rate from it."""

import math
import re
from typing import NamedTuple

import numpy as np

from chirplike.errors import InputError
from chirplike.inputs.units import SECONDS_PER, step_phrase, unit_for_step
from chirplike.reading.columns.column import Column, Place
from chirplike.reading.columns.even_steps import is_even, line_fit, mostly_rises, roundest_rate
from chirplike.reading.columns.headings import (
    has_axis_name,
    has_calendar_name,
    is_time_name,
    stated_unit,
    words,
)
from chirplike.reading.common.source import Remarks

_DAY, _YEAR = SECONDS_PER["day"], SECONDS_PER["year"]
_RATE_TOLERANCE = 1e-4
# Where the counts of the usual calendars lie for the dates that people have measured.
_YEARS = (1600, 2200)
_JULIAN_DAYS = (2_400_000, 2_500_000)
_SPREADSHEET_DAYS = (15_000, 80_000)
_UNIX_SECONDS = (6e8, 4e9)
_STEPS_IN_A_YEAR = np.array([12, 24, 52, 365])


class Timing(NamedTuple):
    rate: float | None = None
    unit: str | None = None  # as `Recording.time_unit`


def is_axis(name: str, values: np.ndarray, *, comes_first: bool = True) -> bool:
    """Whether a column is meant as an index or time. Its name or place excuses uneven steps."""
    finite = values[np.isfinite(values)].astype(np.float64, copy=False)
    if len(finite) < 3:
        return has_axis_name(name)
    steps = np.diff(finite)
    if has_calendar_name(name) and steps.min() > 0:
        return True
    if has_axis_name(name):
        # The name is not enough: "T" is also a temperature, and "index" a price.
        if mostly_rises(finite):
            return True
    elif not comes_first:
        return is_even(finite)
    usual = np.median(steps)
    # Rounding makes the steps of a time column differ, but never negative.
    tolerance = 0.6 if not name and steps.min() >= 0 else 0.01
    is_mostly_even = usual != 0 and np.mean(np.abs(steps - usual) <= tolerance * abs(usual)) > 0.8
    # A sawtooth has even steps too, but keeps coming back.
    advances = abs(finite[-1] - finite[0]) > 0.4 * abs(usual) * len(steps)
    return bool(is_mostly_even and advances) or is_even(finite)


def axis_timing(label: str, axis: Column, place: Place, remarks: Remarks) -> Timing:
    """Check that an axis is even, and note the rate that it gives or why it gives none."""
    values = axis.values.astype(np.float64, copy=False)
    missing = np.flatnonzero(~np.isfinite(values))
    if len(missing):
        raise InputError(
            f"{place(int(missing[0]))}: {label} has a gap, or a cell that is no time or index. "
            "Correct it or, if it belongs to no sample, remove it."
        )
    unit = 1.0 if axis.is_clock else stated_unit(axis.name)
    is_guessed = unit is None
    unit = unit or _likely_unit(label, axis.name, values, remarks)
    times, per_value = _on_the_calendar(values) if unit == _YEAR else (values, unit or 1.0)
    if len(times) > 2 and not is_even(times, whole_may_be_rounded=0 < (unit or 0) <= 1):
        raise InputError(_uneven(label, axis, values, place))

    if len(values) < 2 or values[-1] <= values[0]:
        remarks.notes.append(f"{label} is too short to give a sample rate")
        return Timing()
    if unit is None and "index" in words(axis.name):
        remarks.notes.append(f"{label} counts the rows without a gap")
        return Timing()
    if unit is None:
        is_whole = np.all(values == np.round(values))
        cause = (
            "counts in whole numbers of no stated unit"
            if is_whole
            else "is in no known unit of time"
        )
        remarks.notes.append(f"{label} {cause}, so it gives no sample rate")
        return Timing()
    rate = roundest_rate(times, per_value)
    unit_name = next((name for name, size in SECONDS_PER.items() if size == unit), None)
    assumption = f", taken to be in {unit_name or 'millisecond'}s," if is_guessed else ""
    if axis.is_clock or (is_guessed and unit <= 1 and values[0] > _UNIX_SECONDS[0]):
        time_unit = unit_for_step(1 / rate)
    else:
        time_unit = (unit_name or "year") if unit > 1 else None
    pace = step_phrase(1 / rate) if time_unit else f"a sample rate of {rate:.10g} Hz"
    remarks.notes.append(f"{label}{assumption} gives {pace}")
    return Timing(rate, time_unit)


def _likely_unit(label: str, name: str, values: np.ndarray, remarks: Remarks) -> float | None:
    """Seconds per unit, where the heading states none."""
    found = words(name)
    is_date = bool({"date", "datetime", "epoch"}.intersection(found))
    is_time = is_time_name(name) or found in ([], ["x"], ["v"])
    if re.search(r"[(\[]", name) or "day" in found or not (is_time or is_date) or len(values) < 2:
        return None

    def within(low: float, high: float, scale: float = 1) -> bool:
        return low * scale <= values.min() and values.max() <= high * scale

    is_whole = bool(np.all(values == np.round(values)))
    if is_date or is_time_name(name):
        for unit in (1.0, 1e-3):
            if within(*_UNIX_SECONDS, 1 / unit):
                return unit
    if is_date and within(*_YEARS):
        return _YEAR
    if is_date and (within(*_JULIAN_DAYS) or within(*_SPREADSHEET_DAYS)):
        return _DAY
    if is_whole or not is_time:
        return None
    per_unit = (len(values) - 1) / np.ptp(values) if np.ptp(values) else math.inf
    if within(*_YEARS) and np.isclose(per_unit, _STEPS_IN_A_YEAR, rtol=0.005).any():
        return _YEAR
    if within(*_JULIAN_DAYS):
        remarks.warnings.append(
            f"took {label} for Julian days; if it is in seconds, head it 'time (s)'"
        )
        return _DAY
    if within(*_YEARS) and per_unit <= _STEPS_IN_A_YEAR[0]:
        remarks.warnings.append(f"took {label} for seconds; if it is in years, head it 'year'")
    return 1.0


def _on_the_calendar(years: np.ndarray) -> tuple[np.ndarray, float]:
    """Decimal years and their unit, or days if that is more even: leap years hold a day more."""
    if len(years) < 3 or not 0 < np.median(np.diff(years)) < 1 / 40 or np.abs(years).max() > 9999:
        return years, _YEAR
    whole = np.floor(years).astype(np.int64) - 1970
    starts, ends = (
        (whole + ahead).astype("datetime64[Y]").astype("datetime64[D]").astype(np.float64)
        for ahead in (0, 1)
    )
    days = starts + years % 1 * (ends - starts)
    spread, spread_in_days = (np.ptp(line_fit(times)[1]) for times in (years * _YEAR / _DAY, days))
    return (days, _DAY) if spread_in_days <= 1.01 * spread + 1e-6 else (years, _YEAR)


def _uneven(label: str, axis: Column, values: np.ndarray, place: Place) -> str:
    steps = np.diff(values)
    usual = float(np.median(steps))
    if usual < 0:
        return f"{label} runs backwards. Sort the rows so that it rises."
    deviation = np.abs(steps - usual)
    worst = int(np.argmax(deviation >= 0.9 * deviation.max()))
    pace = (
        f"it mostly has {step_phrase(usual)}" if axis.is_clock else f"the usual step is {usual:.6g}"
    )
    missing = float(steps[worst]) / usual - 1 if usual else 0.0
    is_gap = 0.98 < missing < 1e15 and abs(missing - round(missing)) < 0.02
    rows = f" ({round(missing):,} row{'s' * (missing > 1.5)} missing)" if is_gap else ""
    return (
        f"{place(worst + 1)}: {label} has uneven steps: it goes from {axis.written(worst)} to "
        f"{axis.written(worst + 1)}{rows}, where {pace}. Samples must be evenly spaced: fill in "
        "missing rows, keep one even stretch, or interpolate to an even grid."
    )


def reconciled(stated: float | None, timed: Timing, remarks: Remarks) -> Timing:
    """The rate that a file states wins over the one its times imply."""
    if not stated:
        return timed
    if timed.rate and not rates_differ(stated, timed.rate):
        return Timing(stated, timed.unit)
    if timed.rate:
        remarks.warnings.append(
            f"the file states a sample rate of {stated:.10g} Hz but its times give "
            f"{timed.rate:.10g} Hz; used {stated:.10g} Hz"
        )
    return Timing(stated, unit_for_step(1 / stated))


def rates_differ(first: float, second: float) -> bool:
    return not math.isclose(first, second, rel_tol=_RATE_TOLERANCE)
