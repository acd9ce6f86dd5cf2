"""Turn the columns that hold dates and times, alone or between them, into columns of seconds."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from chirplike.io.columns.column import Column
from chirplike.io.columns.dates import Reading, date_readings, elapsed_seconds, has_clock
from chirplike.io.columns.even_steps import (
    direction,
    is_even,
    is_mostly_even,
    is_ordered,
    mostly_rises,
)
from chirplike.io.columns.headings import (
    has_axis_name,
    has_calendar_name,
    has_date_name,
    is_plain_time_name,
    words,
)
from chirplike.io.columns.time_units import YEARS
from chirplike.io.common.faults import quoted
from chirplike.support.errors import InputError
from chirplike.support.units import SECONDS_PER, step_phrase

_DAY = SECONDS_PER["day"]
_PROBE_CELLS = 50
_SHORT_CLOCK = re.compile(r"(\d+):\d\d")
_COMPACT_DATE = re.compile(r"(1[6-9]|20)\d\d(\d\d){1,5}")
_PERIODS = ((4, "{}q{}"), (12, "{}-{:02}"), (53, "{}-w{:02}"), (366, "{}-{:03}"))
_FIELD_NAMES = {
    "year": ("year", "yr", "yyyy", "yy"),
    "quarter": ("quarter", "qtr"),
    "month": ("month", "mo", "mon", "mnth", "mm"),
    "day": ("day", "dy", "dd", "doy"),
    "hour": ("hour", "hr", "hh"),
    "minute": ("minute", "min", "mm", "mn"),
    "second": ("second", "sec", "ss"),
}


def with_clocks(columns: list[Column], time: Column | None, unit: float | None) -> list[Column]:
    """If the user names the `time`, only that is turned, and it comes first."""
    if joined := _joined(columns, time):
        clock, parts = joined
        columns = [clock if c is parts[0] else c for c in columns if c not in parts[1:]]
        time = time and clock
    if time:
        clock = time if time.is_clock else _as_clock(time, True, unit, is_wanted=True) or time
        return [clock, *(column for column in columns if column is not time)]
    return [c if c.is_clock else _as_clock(c, c is columns[0], unit) or c for c in columns]


def _as_clock(
    column: Column, comes_first: bool, unit: float | None = None, *, is_wanted: bool = False
) -> Column | None:
    if column.is_text:
        cells = column.cells
    elif not (comes_first or has_axis_name(column.name) or has_calendar_name(column.name)):
        return None
    elif _holds_compact_dates(column):
        cells = column.texts
    elif unit or not (cells := _year_and_period(column)):
        return None
    if not is_wanted and len(set(cells)) < min(3, len(cells)):  # a label, such as the day's date
        return None
    if not _is_dated(cells):
        return _timed(column, is_wanted, unit)
    seconds, origin, is_local = _dated(column, cells)
    if not (column.is_text or np.isfinite(seconds[np.isfinite(column.values)]).all()):
        return None
    clock = Column(column.number, column.name, seconds, column.texts, is_clock=True)
    return replace(clock, origin=origin, is_local=is_local)


def _year_and_period(column: Column) -> list[str]:
    """Dates from such as 2015.01, if the decimals count months, quarters, weeks or days.

    Decimal years fill the whole year, and these only its first part.
    """
    years = np.floor(column.present)
    if len(years) < 3 or not YEARS[0] < years.min() <= years.max() < YEARS[1]:
        return []
    if not (has_date_name(column.name) or is_ordered(years)):
        return []
    texts = column.texts
    found = dict(re.findall(r"(?m)^(\d{4}[.,](\d{1,3}))$", "\n".join(texts)))
    if sum(cell in found for cell in texts) < len(years):
        return []
    # A spreadsheet drops the zero of 2015.10, and other writers that of 2015.01.
    digits = max(map(len, found.values())) * any(each[0] == "0" for each in found.values())
    periods = [int(each.ljust(digits, "0")) for each in found.values()]
    form = next((each for most, each in _PERIODS[digits > 1 :] if max(periods) <= most), "")
    dates = {cell: form.format(cell[:4], n) for cell, n in zip(found, periods, strict=True)}
    cells = [dates.get(cell, "") for cell in texts]
    if not (min(periods) and form and _is_dated(cells)):
        return []
    is_sure = digits == 2 and max(periods) <= 12
    return cells if is_sure or is_mostly_even(date_readings(cells)[0].seconds) else []


def _probe(cells: Sequence[str]) -> Sequence[str]:
    return cells[:: max(1, len(cells) // _PROBE_CELLS)]


def _repeats(cells: Sequence[str]) -> bool:
    return 2 * sum(a == b for a, b in pairwise(cells)) >= max(1, len(cells) - 2)


def _is_dated(cells: Sequence[str]) -> bool:
    readings = date_readings(_probe(cells))
    return bool(readings) and np.isfinite(readings[0].seconds).mean() > 0.5


def _holds_compact_dates(column: Column) -> bool:
    """Such as 19580329."""
    ends = (column.written(0), column.written(-1))
    return all(map(_COMPACT_DATE.fullmatch, ends)) and _is_dated(ends)


def _dated(column: Column, cells: Sequence[str]) -> Reading:
    """The only reading, or the one whose steps are even, perhaps with rows missing."""
    readings = date_readings(cells)
    if len(readings) > 1:
        readings = _even(readings) or [r for r in readings if is_mostly_even(r.seconds)] or readings
    spans = sorted(np.nanmax(r.seconds) - np.nanmin(r.seconds) for r in readings)
    first = readings[0]
    is_alike = all(np.array_equal(r.seconds, first.seconds, equal_nan=True) for r in readings)
    # Months, and the four or five weeks between them, are the same steps.
    if not is_alike and (spans[-1] > 1.05 * spans[0] or not _even(readings)):
        steps = [step_phrase(span / (len(cells) - 1)) for span in (spans[0], spans[-1])]
        raise InputError(
            f"the dates in column {column.label}, such as {quoted(cells[1])}, may give "
            f"{steps[0]} or {steps[1]}, by the order of day, month and year. "
            "Write them as year-month-day, as in 2021-03-01."
        )
    return first if len({reading.origin for reading in readings}) == 1 else Reading(first.seconds)


def _even(readings: list[Reading]) -> list[Reading]:
    known = [np.sort(r.seconds[np.isfinite(r.seconds)]) for r in readings]
    return [
        r for r, times in zip(readings, known, strict=True) if len(times) > 2 and is_even(times)
    ]


def _timed(column: Column, is_wanted: bool, unit: float | None) -> Column | None:
    """Times of day, which start again at midnight, or durations. Lap times are in no order."""
    if not column.is_text:
        return None
    if np.isfinite([elapsed_seconds(cell, True) for cell in _probe(column.cells)]).mean() <= 0.5:
        return None
    in_hours = _short_clock_is_hours(column, unit)
    seconds = np.array([elapsed_seconds(cell, bool(in_hours)) for cell in column.cells])
    known = np.isfinite(seconds)
    is_clock = any(map(has_clock, _probe(column.cells)))
    for way in (1, -1):
        running = seconds[known][::way]
        if is_clock and len(running) and running.max() <= _DAY:
            running += _DAY * np.cumsum(np.diff(running, prepend=running[0]) <= -_DAY / 2)
        if mostly_rises(running):
            seconds[known] = running[::way]
            break
    else:
        if not (is_wanted or (is_clock and is_plain_time_name(column.name))):
            return None
    clock = Column(column.number, column.name, seconds, column.cells, is_clock=True)
    return replace(clock, may_be_hours=in_hours is None)


def _short_clock_is_hours(column: Column, unit: float | None) -> bool | None:
    """Whether "12:30" is hours and minutes, not minutes and seconds, if anything shows that."""
    if unit:
        return unit >= SECONDS_PER["hour"]
    leading = [int(m[1][-9:]) for cell in column.cells if (m := _SHORT_CLOCK.fullmatch(cell))]
    named = set(words(column.name))
    if len(leading) < len(column.cells) / 2 or named & {"ss", "s", "sec", "min", "minutes"}:
        return False
    way = direction(np.array(leading))
    passes_midnight = 12 <= max(leading) <= 24 and bool(np.any(way * np.diff(leading) <= -12))
    return passes_midnight or bool(named & {"hh", "h", "hour", "hours", "utc"}) or None


def _joined(columns: list[Column], time: Column | None) -> tuple[Column, list[Column]] | None:
    """One clock from a date and a time, or from year, month and so on; and its parts."""
    fields: dict[str, Column] = {}
    for field, names in _FIELD_NAMES.items():
        free = (c for c in columns if c not in fields.values() and c.name.lower() in names)
        if column := next(free, None):
            fields[field] = column
    texts = [column for column in columns if column.is_text]
    dates, parts = _date_part(fields, columns)
    if not parts:
        return None
    # Even dates need no times, and a column of them is then something else, such as the sunrise.
    if _repeats(dates) or not _even(date_readings(dates)):
        times, time_parts = _time_part(fields, [c for c in texts if c not in parts])
        if time_parts:
            dates = [f"{date} {hour}" for date, hour in zip(dates, times, strict=True)]
            parts += time_parts
    if len(parts) < 2 or (time and time not in parts):
        return None
    name = " ".join(part.name for part in parts).strip()
    whole = Column(parts[0].number, name, np.empty(0), dates, is_text=True)
    if not (clock := _as_clock(whole, True, is_wanted=time is not None)):
        return None
    written = [" ".join(row) for row in zip(*(part.texts for part in parts), strict=True)]
    return replace(clock, cells=written), parts


def _date_part(
    fields: dict[str, Column], columns: list[Column]
) -> tuple[Sequence[str], list[Column]]:
    for names, spelling in (
        (("year", "month", "day"), "{:0>2}-{}-{}"),
        (("year", "month"), "{:0>2}-{}-1"),
        (("year", "quarter"), "{}q{}"),
        (("year", "day"), "{}-{:0>3}"),
    ):
        if all(name in fields for name in names) and _repeats(_whole_cells(fields["year"])):
            parts = [fields[name] for name in names]
            rows = zip(*map(_whole_cells, parts), strict=True)
            dates = [spelling.format(*row).lower().replace("qq", "q") for row in rows]
            if _is_dated(dates):
                return dates, parts
    for column in columns:
        is_date = _is_dated(column.cells) if column.is_text else _holds_compact_dates(column)
        if is_date and not has_clock(column.written(0)):
            return column.texts, [column]
    return [], []


def _time_part(
    fields: dict[str, Column], texts: list[Column]
) -> tuple[Sequence[str], list[Column]]:
    for column in texts:
        if has_clock(column.cells[0]) and np.isfinite(elapsed_seconds(column.cells[0], True)):
            return column.cells, [column]
    parts: list[Column] = []
    for name, top in (("hour", 24), ("minute", 59), ("second", 60)):
        # "hr" is also a heart rate, and "min" a minimum: a finer field must be needed, and fit.
        if name not in fields:
            break
        if parts and fields[name].name.lower() != name and not _repeats(_whole_cells(parts[-1])):
            break
        values = fields[name].values
        if fields[name].is_text or values.min() < 0 or values.max() > top:
            break
        parts.append(fields[name])
    rows = zip(*map(_whole_cells, parts), strict=True)
    return [":".join((*row, "0", "0")[:3]) for row in rows], parts


def _whole_cells(column: Column) -> Sequence[str]:
    return column.cells if column.is_text else [f"{value:.9g}" for value in column.values]
