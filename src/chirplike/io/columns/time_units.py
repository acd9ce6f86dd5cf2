"""What the numbers of a time column count: as the user says, its heading states or they suggest."""

import re
from typing import NamedTuple

import numpy as np

from chirplike.io.columns.column import Column
from chirplike.io.columns.even_steps import counted_steps, line_fit
from chirplike.io.columns.headings import is_plain_time_name, is_time_name, stated_unit, words
from chirplike.support.units import SECONDS_PER

_DAY, _YEAR = SECONDS_PER["day"], SECONDS_PER["year"]
# Where the counts of the usual calendars lie for the dates that people have measured.
YEARS = (1600, 2200)
_JULIAN_DAYS = (2_400_000, 2_500_000)
_MODIFIED_JULIAN_DAYS = (40_000, 70_000)  # 1968 to 2050
_MATLAB_DAYS = (693_962, 767_011)  # 1900 to 2100
_SPREADSHEET_DAYS = (15_000, 80_000)
_UNIX_SECONDS = (6e8, 4e9)
_MATLAB_1970 = 719_529
_STEPS_IN_A_YEAR = np.array([12, 24, 52, 365])


class TimeScale(NamedTuple):
    seconds: float | None = None  # per unit; None if the numbers only count
    is_guessed: bool = False
    origin: float | None = None  # for dates: the column's zero, in seconds since 1970
    doubt: str = ""  # a warning, where nothing but the numbers suggests the unit
    rival: str = ""  # a unit that is as likely, so that the user must choose


def time_scale(axis: Column, given: float | None) -> TimeScale:
    """`given` is the user's unit in seconds. Dates and times of day have their own."""
    if axis.is_clock:
        return TimeScale(1.0, origin=axis.origin)
    stated = stated_unit(axis.name)
    if given and stated not in (None, given):
        return TimeScale(
            given, doubt=f"{axis.title} states another unit than time_unit, which is used"
        )
    likely = TimeScale() if stated else _likely_scale(axis)
    if unit := given or stated:
        return TimeScale(unit, origin=likely.origin if likely.seconds == unit else None)
    return likely


def uneven_scale(axis: Column, scale: TimeScale) -> TimeScale:
    """Without even steps to vouch for it, a column that states no unit is taken with a warning."""
    is_bare = scale.is_guessed and scale.seconds == 1 and scale.origin is None
    if not (is_bare or (scale.seconds is None and is_plain_time_name(axis.name))):
        return scale
    values = axis.present
    if is_bare and _within(values, _MODIFIED_JULIAN_DAYS):
        return TimeScale(_DAY, True, doubt=_doubt(axis, "modified Julian days"))
    # A stopwatch runs forward from about zero. Days of a calendar, or temperatures, do not.
    is_stopwatch = values[0] <= 0.1 * np.ptp(values) and np.all(np.diff(values) >= 0)
    if is_bare and is_stopwatch and is_plain_time_name(axis.name):
        return scale
    return scale._replace(seconds=1.0, is_guessed=True, doubt=_doubt(axis, "the time in seconds"))


def are_julian_days(values: np.ndarray) -> bool:
    return _within(values, _JULIAN_DAYS)


def counts_days(values: np.ndarray) -> bool:
    """Whether the values lie where Julian or MATLAB's day numbers do."""
    return any(_within(values, s) for s in (_JULIAN_DAYS, _MODIFIED_JULIAN_DAYS, _MATLAB_DAYS))


def _within(values: np.ndarray, span: tuple[float, float]) -> bool:
    return bool(span[0] <= values.min() and values.max() <= span[1])


def _doubt(axis: Column, meaning: str) -> str:
    return f"took {axis.title} for {meaning}; if that is wrong, set time_unit or time"


def _likely_scale(axis: Column) -> TimeScale:
    name, values, found = axis.name, axis.present, words(axis.name)
    is_date = bool({"date", "datetime", "epoch", "datenum"}.intersection(found))
    is_time = is_time_name(name) or found in ([], ["x"], ["v"])
    if re.search(r"[(\[]", name) or "day" in found or not (is_time or is_date) or len(values) < 2:
        return TimeScale()

    if is_date or is_time_name(name):
        for unit in (1.0, 1e-3):
            if _within(values * unit, _UNIX_SECONDS):
                return TimeScale(unit, True, origin=0.0)
    if is_date and _within(values, YEARS):
        return TimeScale(_YEAR, True)
    if is_date and _within(values, _SPREADSHEET_DAYS):
        return TimeScale(_DAY, True)
    is_whole = bool(np.all(values == np.round(values)))
    # Under a heading such as "time", a logger's seconds since it was switched on get as high.
    is_expected = is_date or not name or axis.in_matlab
    for span, origin, meaning in (
        (_JULIAN_DAYS, None, "Julian days"),
        (_MATLAB_DAYS, -_MATLAB_1970 * _DAY, "MATLAB's day numbers"),
    ):
        if _within(values, span) and (is_expected or not is_whole):
            return TimeScale(_DAY, True, origin, "" if is_expected else _doubt(axis, meaning))
    if is_whole or not is_time:
        return TimeScale()
    # The seconds since midnight lie where days do, but seldom step by the hours or minutes of one.
    step = round(np.median(np.abs(np.diff(values))) * 1440, 1)  # in minutes, if they are days
    is_hourly = step >= 1 and step % 1 == 0 and 0 in (60 % step, step % 60)
    is_dated = is_hourly and _within(values, _SPREADSHEET_DAYS)
    if is_dated or (not name and _within(values, _MODIFIED_JULIAN_DAYS)):
        return TimeScale(1.0, True, rival="day")
    if not (_within(values, YEARS) and np.ptp(values)):
        return TimeScale(1.0, True)
    # As if no row were missing, and with those that are.
    per_unit = np.array([len(values) - 1, counted_steps(np.sort(values))[-1]]) / np.ptp(values)
    if np.isclose(per_unit[:, None], _STEPS_IN_A_YEAR, rtol=0.005).any():
        return TimeScale(_YEAR, True)
    return TimeScale(1.0, True, rival="year" * bool(per_unit[0] <= _STEPS_IN_A_YEAR[0]))


def on_the_calendar(years: np.ndarray) -> tuple[np.ndarray, float]:
    """Decimal years and their unit, or days if that is more even: leap years hold a day more."""
    if len(years) < 3 or not 0 < np.median(np.diff(years)) < 1 / 40 or np.abs(years).max() > 9999:
        return years, _YEAR
    whole = np.floor(years).astype(np.int64) - 1970
    starts, ends = (
        (whole + ahead).astype("datetime64[Y]").astype("datetime64[D]").astype(np.float64)
        for ahead in (0, 1)
    )
    days = starts + years % 1 * (ends - starts)
    slots = counted_steps(days)
    spread, spread_in_days = (np.ptp(line_fit(t, slots)[1]) for t in (years * _YEAR / _DAY, days))
    return (days, _DAY) if spread_in_days <= 1.01 * spread + 1e-6 else (years, _YEAR)
