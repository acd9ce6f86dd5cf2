"""Turn the columns that hold dates and times, alone or between them, into columns of seconds."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from chirplike.errors import InputError
from chirplike.inputs.units import SECONDS_PER, step_phrase
from chirplike.reading.columns.column import Column
from chirplike.reading.columns.dates import date_readings, elapsed_seconds, has_clock
from chirplike.reading.columns.even_steps import is_even, mostly_rises
from chirplike.reading.columns.headings import has_axis_name, has_calendar_name, words
from chirplike.reading.common.faults import quoted
from chirplike.reading.common.source import Remarks

_DAY = SECONDS_PER["day"]
_PROBE_CELLS = 50
_SHORT_CLOCK = re.compile(r"(\d+):\d\d")
_COMPACT_DATE = re.compile(r"(1[6-9]|20)\d\d(\d\d){1,5}")
_FIELD_NAMES = {
    "year": ("year", "yr", "yyyy", "yy"),
    "quarter": ("quarter", "qtr"),
    "month": ("month", "mo", "mon", "mnth", "mm"),
    "day": ("day", "dy", "dd", "doy"),
    "hour": ("hour", "hr", "hh"),
    "minute": ("minute", "min", "mm", "mn"),
    "second": ("second", "sec", "ss"),
}


def with_clocks(columns: list[Column], remarks: Remarks) -> list[Column]:
    """A date or time that stands on row after row stays as it is: it is a label."""
    if joined := _joined(columns, remarks):
        clock, parts = joined
        columns = [clock if c is parts[0] else c for c in columns if c not in parts[1:]]
    return [c if c.is_clock else _as_clock(c, c is columns[0], remarks) or c for c in columns]


def _as_clock(column: Column, comes_first: bool, remarks: Remarks) -> Column | None:
    if not column.is_text:
        is_likely = comes_first or has_axis_name(column.name) or has_calendar_name(column.name)
        if not (is_likely and _holds_compact_dates(column)):
            return None
    cells = _cells(column)
    if 2 * len(set(cells)) <= len(cells) and _repeats(cells):
        return None
    seconds = _dated(column, cells) if _is_dated(cells) else _timed(column, remarks)
    if seconds is None or not (column.is_text or np.isfinite(seconds).all()):
        return None
    return replace(column, values=seconds, cells=cells, is_text=False, is_clock=True)


def _cells(column: Column) -> Sequence[str]:
    return column.cells or [f"{value:.15g}" for value in column.values]


def _probe(cells: Sequence[str]) -> Sequence[str]:
    return cells[:: max(1, len(cells) // _PROBE_CELLS)]


def _repeats(cells: Sequence[str]) -> bool:
    return 2 * sum(a == b for a, b in pairwise(cells)) >= max(1, len(cells) - 2)


def _is_dated(cells: Sequence[str]) -> bool:
    readings = date_readings(_probe(cells))
    return bool(readings) and np.isfinite(readings[0]).mean() > 0.5


def _holds_compact_dates(column: Column) -> bool:
    """Such as 19580329."""
    ends = (column.written(0), column.written(-1))
    return all(map(_COMPACT_DATE.fullmatch, ends)) and _is_dated(ends)


def _dated(column: Column, cells: Sequence[str]) -> np.ndarray:
    """The reading whose steps are even or, for the message, the one that comes closest."""
    readings = date_readings(cells)
    even = [r for r in readings if len(r) > 2 and np.isfinite(r).all() and is_even(r)]
    steps = sorted((reading[-1] - reading[0]) / (len(reading) - 1) for reading in even)
    if steps and steps[-1] > 1.05 * steps[0]:
        raise InputError(
            f"the dates in column {column.label}, such as {quoted(cells[1])}, may give "
            f"{step_phrase(steps[0])} or {step_phrase(steps[-1])}, by the order of day, month and "
            "year. Write them as year-month-day, as in 2021-03-01."
        )
    return even[0] if even else min(readings, key=_odd_steps)


def _odd_steps(seconds: np.ndarray) -> int:
    steps = np.diff(seconds)
    return int(np.count_nonzero(steps != np.median(steps))) if len(steps) else 0


def _timed(column: Column, remarks: Remarks) -> np.ndarray | None:
    """Times of day, which start again at midnight, or durations."""
    if np.isfinite([elapsed_seconds(cell, True) for cell in _probe(column.cells)]).mean() <= 0.5:
        return None
    in_hours = _short_clock_is_hours(column, remarks)
    seconds = np.array([elapsed_seconds(cell, in_hours) for cell in column.cells])
    if not any(map(has_clock, _probe(column.cells))):
        return seconds if mostly_rises(seconds) else None
    if np.nanmax(seconds) <= _DAY:
        seconds += _DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) <= -_DAY / 2)
    return seconds


def _short_clock_is_hours(column: Column, remarks: Remarks) -> bool:
    """Whether "12:30" is hours and minutes, not minutes and seconds."""
    leading = [int(m[1][-9:]) for cell in column.cells if (m := _SHORT_CLOCK.fullmatch(cell))]
    named = set(words(column.name))
    if len(leading) < len(column.cells) / 2 or named & {"ss", "s", "sec", "min", "minutes"}:
        return False
    passes_midnight = 12 <= max(leading) <= 24 and bool(np.any(np.diff(leading) <= -12))
    if passes_midnight or named & {"hh", "h", "hour", "hours", "utc"}:
        return True
    remarks.warnings.append(
        f"took times such as {quoted(column.cells[-1])} in column {column.label} for minutes and "
        "seconds; if they are hours and minutes, head the column 'time (hh:mm)'"
    )
    return False


def _joined(columns: list[Column], remarks: Remarks) -> tuple[Column, list[Column]] | None:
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
    if _repeats(dates):
        times, time_parts = _time_part(fields, [c for c in texts if c not in parts])
        if time_parts:
            dates = [f"{date} {time}" for date, time in zip(dates, times, strict=True)]
            parts += time_parts
    if len(parts) < 2:
        return None
    name = " ".join(part.name for part in parts).strip()
    clock = _as_clock(Column(parts[0].number, name, np.empty(0), dates, True), True, remarks)
    if clock is None:
        return None
    written = [" ".join(row) for row in zip(*map(_cells, parts), strict=True)]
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
            return _cells(column), [column]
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
        if name not in fields or (parts and not _repeats(_whole_cells(parts[-1]))):
            break
        values = fields[name].values
        if fields[name].is_text or values.min() < 0 or values.max() > top:
            break
        parts.append(fields[name])
    rows = zip(*map(_whole_cells, parts), strict=True)
    return [":".join((*row, "0", "0")[:3]) for row in rows], parts


def _whole_cells(column: Column) -> Sequence[str]:
    return column.cells if column.is_text else [f"{value:.9g}" for value in column.values]
