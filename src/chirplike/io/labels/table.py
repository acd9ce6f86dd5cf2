"""Labels from the cells of a table, whichever program wrote it."""

import math
import re
from dataclasses import replace

from chirplike.io.columns.dates import elapsed_seconds
from chirplike.io.common.faults import quoted
from chirplike.io.labels import raven
from chirplike.io.labels.headings import Field, columns_by_role
from chirplike.io.labels.label import Label, Labels, distinct_names
from chirplike.io.labels.ownership import rows_of_recording
from chirplike.io.labels.rows import Cells
from chirplike.io.tables.numerals import decimal_mark, is_missing, proven_mark, to_numbers
from chirplike.io.tables.splitting import SUMMARY, Row
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_TIMES, _BAND = ("start", "end", "duration", "offset"), ("low", "high")
# Not 007, nor a serial number of more digits than a table of results keeps.
_MEASURE = re.compile(r"-?(?:0|[1-9]\d{0,11})(?:\.\d+)?(?:[eE][+-]\d\d?)?")


def table_labels(table: Cells, recording: str, channel: int | None, remarks: Remarks) -> Labels:
    roles = columns_by_role(table.header)
    table = _own_rows(table, roles, recording, channel, remarks)
    places = [roles[role].place for role in (*_TIMES, *_BAND) if role in roles]
    mark = table.decimal or proven_mark(cells[at] for _, cells in table.rows for at in places)
    starts, ends = _times(table, roles, mark)
    lows, highs = (_numbers(table, roles.get(role), mark, optional=True) for role in _BAND)
    carried, numeric = _carried(table, roles, mark)
    labels = []
    for index, (number, cells) in enumerate(table.rows):
        start, end, (low, high) = starts[index], ends[index], _band(lows[index], highs[index])
        if end < start:
            raise InputError(
                f"line {number}: the label ends at {end:g} s, before it starts at {start:g} s. "
                "Correct it or, if these are durations, head their column duration_s."
            )
        if low is not None and high is not None and high < low:
            raise InputError(
                f"line {number}: the band runs down from {low:g} to {high:g} Hz. Correct it."
            )
        text = cells[roles["label"].place] if "label" in roles else ""
        extra = {name: column[index] for name, column in carried.items()}
        labels.append(Label(text, start, end, low, high, extra))
    return Labels(labels, tuple(carried), numeric)


def _own_rows(
    table: Cells, roles: dict[str, Field], recording: str, channel: int | None, remarks: Remarks
) -> Cells:
    rows = raven.once_each(_without_total(table.rows, roles, remarks), roles, channel)
    if "file" in roles:
        own = rows_of_recording(rows, roles["file"].place, recording, remarks)
        if len(own) < len(rows) and "view" in roles and "offset" not in roles:
            raise InputError(
                "its times run on through several sound files. In Raven, add the measurement "
                "File Offset, and save the table again."
            )
        rows = own
    # For a file in which it heard nothing, BirdNET writes this as a row's name and code.
    rows = [row for row in rows if row[1].count("nocall") < 2]
    if "channel" in roles:
        raven.warn_of_channels([x[roles["channel"].place] for _, x in rows], channel, remarks)
    return replace(table, rows=rows)


def _without_total(rows: list[Row], roles: dict[str, Field], remarks: Remarks) -> list[Row]:
    """A spoken word may be "total" too, but then its start is not the sum or mean of the others."""
    if len(rows) < 2 or not any(map(SUMMARY.fullmatch, rows[-1][1])):
        return rows
    cells = [row[1][roles["start"].place] for row in rows]
    *starts, last = to_numbers(cells, proven_mark(cells) or ".").tolist()
    sums = (sum(starts), sum(starts) / len(starts)) if len(starts) > 1 else ()
    is_time = math.isfinite(last) or math.isfinite(elapsed_seconds(cells[-1], False))
    if is_time and not any(math.isclose(last, each, rel_tol=1e-3) for each in sums):
        return rows
    remarks.notes.append(f"skipped line {rows[-1][0]}, which sums up the others")
    return rows[:-1]


def _times(
    table: Cells, roles: dict[str, Field], mark: str | None
) -> tuple[list[float], list[float]]:
    times = {role: _numbers(table, roles[role], mark) for role in _TIMES if role in roles}
    starts = times["start"]
    ends = times["end"] if "end" in times else list(map(float.__add__, starts, times["duration"]))
    if "offset" not in times:
        return starts, ends
    shifts = raven.shifts(starts, times["offset"], "file" in roles)
    return list(map(float.__sub__, starts, shifts)), list(map(float.__sub__, ends, shifts))


def _numbers(
    table: Cells, column: Field | None, mark: str | None, optional: bool = False
) -> list[float]:
    """In seconds or Hz, and NaN where an `optional` cell is empty."""
    if column is None:
        return [math.nan] * len(table.rows)
    cells = [cells[column.place] for _, cells in table.rows]
    mark = decimal_mark(cells, mark, lambda index: f"line {table.rows[index][0]}")
    values = (to_numbers(cells, mark) * column.unit).tolist()
    for index, cell in enumerate(cells):
        if not optional and math.isnan(values[index]):  # such as 1:02.5 or 250 ms
            values[index] = elapsed_seconds(cell, short_is_hours=False)
        if not math.isfinite(values[index]) and not (optional and is_missing(cell)):
            raise InputError(
                f"line {table.rows[index][0]}: {quoted(table.header[column.place])} is "
                f"{quoted(cell) if cell else 'empty'}. Give a number, with the same decimal mark "
                "as the others, or remove the line."
            )
    return values


def _band(low: float, high: float) -> tuple[float | None, float | None]:
    """Audacity writes -1 for an edge that is not set, and other programs 0 for both."""
    return (low if low >= 0 and high != 0 else None), (high if high > 0 else None)


def _carried(
    table: Cells, roles: dict[str, Field], mark: str | None
) -> tuple[dict[str, list[str]], frozenset[str]]:
    """The other columns, and which hold numbers. A label's stays if its heading says more."""
    used = {roles[x].place for x in ("start", "end", "duration", "view", *_BAND) if x in roles}
    label = roles["label"].place if "label" in roles else None
    columns, numeric = {}, set()
    for place, name in enumerate(distinct_names(table.header, "column")):
        cells = [cells[place] for _, cells in table.rows]
        is_void = not (table.header[place] or any(cells))
        if place in used or is_void or (place == label and name.lower() == "label"):
            continue
        pointed = [cell.replace(",", ".") for cell in cells] if mark == "," else cells
        if place != label and _are_measures(pointed):
            cells = pointed
            numeric.add(name)
        columns[name] = cells
    return columns, frozenset(numeric)


def _are_measures(cells: list[str]) -> bool:
    """Codes such as 1.1 and 1.10 would merge as numbers."""
    distinct = set(cells) - {""}
    are_numbers = bool(distinct) and all(map(_MEASURE.fullmatch, distinct))
    return are_numbers and len(set(map(float, distinct))) == len(distinct)
