"""Seconds from dates, times of day and durations as people spell them.

A date is read in every order of day, month and year that fits it. The steps then decide.
"""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chirplike.inputs.units import SECONDS_PER
from chirplike.reading.common.quantities import SECONDS_PER_UNIT

_DAY = SECONDS_PER["day"]
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_ORDERS = ("ymd", "dmy", "mdy", "ym", "my", "md", "dm", "m")
_DATE_CHARACTERS = re.compile(r"[a-z0-9 ,./'\-_年月日년월일]{1,40}")
_NO_MEANING = re.compile(
    r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|t\b|m(?=\d))"
)
_QUARTER = re.compile(r"(\d{4})[ \-/]?q([1-4])|q([1-4])[ \-/]?(\d{4})")
_WEEK = re.compile(r"(\d{4})-?w(\d\d)(?:-?([1-7]))?")
_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)?|(\d{4})-?(\d\d)-?(\d\d)[t_ ]?(\d\d)(\d\d)?(\d\d)?z?")
_CLOCK = re.compile(
    r"(?<!\d)(\d{1,9}):(\d\d?)(?::(\d\d?))?([.,]\d+)? ?(?:([ap])\.?m\b\.?)? ?(?:z|utc|gmt)?"
    r"(?:([+-])(\d\d):?(\d\d)?\b)?"
)
_DAYS_AND_CLOCK = re.compile(r"(-?\d{1,9}) days?,? \+?(\d+):(\d\d):(\d\d(?:\.\d+)?)")
_AMOUNT = re.compile(r" ?(\d{1,15}(?:[.,]\d+)?) ?([a-zµμ]+)")
_DURATION_UNITS = {**SECONDS_PER_UNIT, "m": 60.0}
_LATEST_SHORT_YEAR = 2068  # as in POSIX

Date = tuple[float, float, float]
_NO_DATE = (np.nan, np.nan, np.nan)


class Reading(NamedTuple):
    seconds: np.ndarray  # from the first row's day; NaN where a cell is no date
    origin: float | None = None  # that day in seconds since 1970, if the year is known


def date_readings(cells: Sequence[str]) -> list[Reading]:
    """One for each order of the fields that explains the most cells."""
    dates, times = zip(*map(_split_stamp, cells), strict=True)
    distinct = {date: index for index, date in enumerate(dict.fromkeys(dates))}
    rows = np.array([distinct[date] for date in dates])
    fields = [_fields(date) for date in distinct]
    seconds = np.array(times)
    has_times = bool(seconds.any())
    readings = []
    for order in _ORDERS:
        if any(len(found) == len(order) for found in fields):
            table = np.array([_ordered(found, order, has_times) for found in fields])[rows]
            readings.append(_elapsed(table, seconds, order))
    counts = [np.count_nonzero(np.isfinite(reading.seconds)) for reading in readings]
    return [r for r, count in zip(readings, counts, strict=True) if count == max(counts) > 0]


def has_clock(cell: str) -> bool:
    return bool(_CLOCK.search(cell.lower()))


def elapsed_seconds(cell: str, short_is_hours: bool) -> float:
    """A time of day or a duration, else NaN. `short_is_hours` settles "12:30"."""
    cell = cell.lower()
    if clock := _CLOCK.fullmatch(cell):
        return _clock_seconds(clock, short_is_hours)
    if match := _DAYS_AND_CLOCK.fullmatch(cell):
        return sum(float(n) * s for n, s in zip(match.groups(), (_DAY, 3600, 60, 1), strict=True))
    if re.fullmatch(r"p(\d+d)?(t.+)?", cell):  # ISO 8601, where an M before the T is a month
        cell = cell[1:].replace("t", "")
    sign, cell = (-1, cell[1:]) if cell.startswith("-") else (1, cell)
    if not cell or len(cell) > 60 or _AMOUNT.sub("", cell):
        return np.nan
    amounts = _AMOUNT.findall(cell)
    if [unit for _, unit in amounts] in (["m"], ["d"]) and " " in cell:
        return np.nan  # "5 m" is a length
    return sign * sum(
        float(n.replace(",", ".")) * _DURATION_UNITS.get(u, np.nan) for n, u in amounts
    )


def _clock_seconds(clock: re.Match[str], short_is_hours: bool) -> float:
    first, second, third, fraction, half, sign, zone_hours, zone_minutes = clock.groups()
    part = float(fraction.replace(",", ".")) if fraction else 0.0
    if third is None and not half and (fraction or not short_is_hours):
        return 60 * int(first) + int(second) + part
    hours = int(first) % 12 + 12 * (half == "p") if half else int(first)
    zone = int(f"{sign}1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0)) if sign else 0
    return 3600 * hours + 60 * int(second) + int(third or 0) + part - zone


def _split_stamp(cell: str) -> tuple[str, float]:
    """The date, and the seconds into that day."""
    cell = cell.lower()
    if clock := _CLOCK.search(cell):
        return f"{cell[: clock.start()]} {cell[clock.end() :]}".strip(), _clock_seconds(clock, True)
    if compact := _COMPACT.fullmatch(cell):
        parts = [part for part in compact.groups() if part]
        clock_parts = zip(map(int, parts[3:]), (3600, 60, 1), (24, 60, 60), strict=False)
        return "-".join(parts[:3]), sum(n * s if n <= top else np.nan for n, s, top in clock_parts)
    return cell, 0.0


def _fields(date: str) -> list[str]:
    """The numbers and month names of a date; nothing if it holds anything else."""
    if not _DATE_CHARACTERS.fullmatch(date):
        return []
    if quarter := _QUARTER.fullmatch(date):
        return [quarter[1] or quarter[4], str(3 * int(quarter[2] or quarter[3]) - 2)]
    try:
        if week := _WEEK.fullmatch(date):
            date = str(datetime.date.fromisocalendar(int(week[1]), int(week[2]), int(week[3] or 1)))
        elif nth := _DAY_OF_YEAR.fullmatch(date):
            date = str(datetime.date(int(nth[1]), 1, 1) + datetime.timedelta(int(nth[2]) - 1))
    except (ValueError, OverflowError):
        return []
    found = re.findall(r"\d+|[a-z]+", _NO_MEANING.sub(" ", date))
    if len(found) == 1 and len(found[0]) == 8:
        found = [found[0][:4], found[0][4:6], found[0][6:]]
    return found if all(field.isdigit() or field in _MONTHS for field in found) else []


def _ordered(fields: list[str], order: str, has_times: bool) -> Date:
    """Year, month and day. Two digits give a year below 100, and no year gives 0."""
    if len(fields) != len(order):
        return _NO_DATE
    named = dict(zip(order, fields, strict=True))
    year, month, day = named.get("y", "00"), named["m"], named.get("d", "1")
    if not (year + day).isdigit() or len(year) not in (2, 4) or len(day) > 2:
        return _NO_DATE
    # Two short numbers, such as "10-12", are anything but a date unless a time follows.
    is_bare = len(order) < 3 and month.isdigit() and len(year) < 4
    if is_bare and not (has_times and order in ("md", "dm")):
        return _NO_DATE
    number = _MONTHS.get(month) or int(month)
    return (int(year), number, int(day)) if 1 <= number <= 12 and 1 <= int(day) <= 31 else _NO_DATE


def _elapsed(table: np.ndarray, times: np.ndarray, order: str) -> Reading:
    seconds = np.full(len(table), np.nan)
    known = np.isfinite(table[:, 0])
    if not known.any():
        return Reading(seconds)
    years, months, days = table[known].astype(np.int64).T
    month_count = 12 * (_full_years(years, months, days, order) - 1970) + months - 1
    first_days, next_first_days = (
        (month_count + ahead).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for ahead in (0, 1)
    )
    # Months differ in length, but a value for each is meant as an even series.
    in_order = np.sort(month_count)
    is_monthly = np.ptp(days) <= 3 and len(days) > 2 and np.median(np.diff(in_order)) >= 1
    if is_monthly:
        elapsed = (month_count - month_count[0]) * SECONDS_PER["month"]
    else:
        elapsed = (first_days + days - first_days[0] - days[0]) * _DAY + times[known]
    seconds[known] = np.where(days <= next_first_days - first_days, elapsed, np.nan)
    return Reading(seconds, float(first_days[0] + days[0] - 1) * _DAY if "y" in order else None)


def _full_years(years: np.ndarray, months: np.ndarray, days: np.ndarray, order: str) -> np.ndarray:
    if "y" not in order:
        way = -1 if np.sign(np.diff(31 * months + days)).sum() < 0 else 1  # newest first, or last
        years = way * np.cumsum(way * np.diff(months, prepend=months[0]) < -6)
        leap_days = np.flatnonzero((months == 2) & (days == 29))
        return years + (2000 - years[leap_days[0]] if len(leap_days) else 2001)
    if years.max() >= 100:
        return years
    years = np.unwrap(years, period=100)
    return years + (_LATEST_SHORT_YEAR - years.max()) // 100 * 100
