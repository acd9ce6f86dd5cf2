"""Seconds from dates, times of day and durations.

Left to guess, pandas swaps day and month from row to row. So it reads the dates strictly, in every
order that fits them, and the steps then decide.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from chirplike.io.columns.even_steps import direction
from chirplike.io.common.quantities import parse_span
from chirplike.support.errors import InputError
from chirplike.support.units import SECONDS_PER

_DAY = SECONDS_PER["day"]
_ORDERS = ("ymd", "dmy", "mdy", "ym", "my", "md", "dm", "m", "yj", "GVu")
_CODES = {"y": ("%Y", "%y"), "m": ("%m", "%b"), "V": ("w%V",)}
_MONTH = (
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]{0,3}(?:ary|ch|il|e|y|ust|t|ber))?"
)
# Each spelling, and what strptime knows it as.
_RESPELT = (
    (r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|t\b|m(?=\d))", " "),
    (rf"(?<![a-z]){_MONTH}(?![a-z])", r" \1 "),
    (r"^(q[1-4])[ \-/]?(\d{4})$", r"\2\1"),
    (r"^(\d{4})[ \-/]?q([1-4])$", lambda match: f"{match[1]} {3 * int(match[2]) - 2}"),
    (r"^(\d{4})-?(w\d\d)-?([1-7]?)$", lambda match: f"{match[1]} {match[2]} {match[3] or 1}"),
    (r"[ ,./'\-_年月日년월일]+", " "),
)
_DATE = re.compile(rf"(?:(?:w?\d{{1,4}}|{_MONTH})(?: |$)){{1,3}}")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)?|(\d{4})-?(\d\d)-?(\d\d)[t_ ]?(\d\d)(\d\d)?(\d\d)?(z)?")
# The name of a zone, such as CEST, may stand for several and so gives no offset.
_CLOCK = re.compile(
    r"(?<!\d)(\d{1,9}):([0-5]?\d)(?::(60|[0-5]?\d))?(?![\d:])([.,]\d+)? ?(?:([ap])\.?m\b\.?)? ?"
    r"(?:(z|utc|gmt)|(?!sat|oct)[a-z]{2,3}[tz]\b)? ?(?:([+-])(\d\d):?(\d\d)?\b)?"
)
_LATEST_SHORT_YEAR = 2068  # as in POSIX


class Reading(NamedTuple):
    seconds: np.ndarray  # from the first row's day; NaN where a cell is no date
    origin: float | None = None  # that day in seconds since 1970, if the year is known
    is_local: bool = False  # if they have times of day, without an offset


def date_readings(cells: Sequence[str]) -> list[Reading]:
    """One for each order of the fields that explains the most cells."""
    dates, times, zoned = zip(*map(_split_stamp, cells), strict=True)
    distinct = {date: index for index, date in enumerate(dict.fromkeys(dates))}
    rows, seconds = np.array([distinct[date] for date in dates]), np.array(times)
    spelt, has_times = list(map(_respelt, distinct)), bool(seconds.any())
    is_local, widths = has_times and not any(zoned), {len(date.split()) for date in spelt}
    readings = [
        _elapsed(_fields(spelt, order, has_times)[rows], seconds, _has_year(order), is_local)
        for order in _ORDERS
        if len(order) in widths
    ]
    counts = [np.count_nonzero(np.isfinite(reading.seconds)) for reading in readings]
    return [r for r, count in zip(readings, counts, strict=True) if count == max(counts) > 0]


def has_clock(cell: str) -> bool:
    return bool(_CLOCK.search(cell.lower()))


def elapsed_seconds(cell: str, short_is_hours: bool) -> float:
    """A time of day or a duration, else NaN. `short_is_hours` settles "12:30"."""
    if clock := _CLOCK.fullmatch(cell.lower()):
        return _clock_seconds(clock, short_is_hours)
    if not re.match(r"-?(PT?)?\d[\d.,]* ?[^\W\d]", cell) or re.fullmatch(r"\S+ [md]", cell):
        return np.nan  # "5 m" is a length
    with suppress(InputError):
        if (span := parse_span("", cell.removeprefix("-"))) and span.in_seconds:
            return -span.amount if cell[0] == "-" else span.amount
    import pandas as pd

    with suppress(ValueError, OverflowError):
        return pd.Timedelta(re.sub(r"(?<=\d),", ".", cell)) / pd.Timedelta(seconds=1)
    return np.nan


def _clock_seconds(clock: re.Match[str], short_is_hours: bool) -> float:
    first, second, third, fraction, half, _, sign, zone_hours, zone_minutes = clock.groups()
    part = float(fraction.replace(",", ".")) if fraction else 0.0
    if third is None and not half and (fraction or not short_is_hours):
        return 60 * int(first) + int(second) + part
    hours = int(first) % 12 + 12 * (half == "p") if half else int(first)
    zone = int(f"{sign}1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0)) if sign else 0
    return 3600 * hours + 60 * int(second) + int(third or 0) + part - zone


def _split_stamp(cell: str) -> tuple[str, float, bool]:
    """The date, the seconds into that day, and whether those are in UTC."""
    cell = cell.lower()
    if clock := _CLOCK.search(cell):
        date = f"{cell[: clock.start()]} {cell[clock.end() :]}".strip()
        return date, _clock_seconds(clock, True), bool(clock[6] or clock[7])
    if compact := _COMPACT.fullmatch(cell):
        parts = [part for part in compact.groups()[:-1] if part]
        clock_parts = zip(map(int, parts[3:]), (3600, 60, 1), (24, 60, 60), strict=False)
        seconds = sum(n * s if n <= top else np.nan for n, s, top in clock_parts)
        return "-".join(parts[:3]), seconds, bool(compact[10])
    return cell, 0.0, False


def _respelt(date: str) -> str:
    """Its fields between spaces; nothing if it holds anything else."""
    date = re.sub(r"^(\d{4})(\d\d)(\d\d)t?$", r"\1 \2 \3", date[:40])
    for pattern, spelling in _RESPELT:
        date = re.sub(pattern, spelling, date).strip()
    return date if _DATE.fullmatch(date) else ""


def _has_year(order: str) -> bool:
    return "y" in order or "G" in order


def _fields(dates: list[str], order: str, has_times: bool) -> np.ndarray:
    """Year, month and day. Two digits give a year below 100, and no year gives 0."""
    import pandas as pd

    table, has_year = np.full((len(dates), 3), np.nan), _has_year(order)
    # In a leap year, every day exists.
    texts = pd.Index([date + " 2000" * (not has_year) for date in dates], object)
    for codes in product(*(_CODES.get(letter, [f"%{letter}"]) for letter in order)):
        # Two short numbers, such as "10-12", are anything but a date unless a time follows.
        is_bare = len(order) < 3 and not {"%b", "%Y"} & {*codes}
        if is_bare and not (has_times and "d" in order):
            continue
        layout = " ".join(codes) + " %Y" * (not has_year)
        found = pd.to_datetime(texts, format=layout, errors="coerce")
        years = found.year % (100 if "%y" in codes else 10_000) * has_year
        is_read = found.notna() & (order != "yj" or texts.str.len() == len("2021 001"))
        table[is_read] = np.c_[years, found.month, found.day][is_read]
    return table


def _elapsed(table: np.ndarray, times: np.ndarray, has_year: bool, is_local: bool) -> Reading:
    seconds = np.full(len(table), np.nan)
    known = np.isfinite(table[:, 0])
    if not known.any():
        return Reading(seconds)
    years, months, days = table[known].astype(np.int64).T
    month_count = 12 * (_full_years(years, months, days, has_year) - 1970) + months - 1
    days_since = month_count.astype("datetime64[M]").astype("datetime64[D]").astype(int) + days - 1
    seconds[known] = (days_since - days_since[0]) * _DAY + times[known]
    # Months differ in length, but a value for each is meant as an even series.
    moments = len(np.unique(seconds[known]))
    if is_monthly := np.ptp(days) <= 3 and len(np.unique(month_count)) > max(2, moments / 2):
        seconds[known] = (month_count - month_count[0]) * SECONDS_PER["month"]
    origin = float(days_since[0]) * _DAY if has_year else None
    return Reading(seconds, origin, is_local and has_year and not is_monthly)


def _full_years(years: np.ndarray, months: np.ndarray, days: np.ndarray, given: bool) -> np.ndarray:
    if not given:
        way = direction(31 * months + days)
        years = way * np.cumsum(way * np.diff(months, prepend=months[0]) < -6)
        leap_days = np.flatnonzero((months == 2) & (days == 29))
        return years + (2000 - years[leap_days[0]] if len(leap_days) else 2001)
    if years.max() >= 100:
        return years
    years = np.unwrap(years, period=100)
    return years + (_LATEST_SHORT_YEAR - years.max()) // 100 * 100
