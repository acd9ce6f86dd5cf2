"""Choose the signal among the columns of a table or array."""

import re
import unicodedata

import numpy as np

from chirplike.errors import InputError
from chirplike.reading.columns.clocks import with_clocks
from chirplike.reading.columns.column import Column, Place
from chirplike.reading.columns.even_steps import mostly_rises
from chirplike.reading.columns.headings import has_axis_name, has_calendar_name
from chirplike.reading.columns.time_axis import Timing, axis_timing, is_axis
from chirplike.reading.common.faults import listing, quoted
from chirplike.reading.common.source import Remarks, Selection

_BY_HEADING = "name:"


def choose_signal(
    columns: list[Column], selection: Selection, place: Place, remarks: Remarks
) -> tuple[Column, Timing]:
    """The column to fit, and the sample rate if other columns give it."""
    columns = with_clocks(columns, remarks)
    numeric = [column for column in columns if not column.is_text]
    axes = _axes(numeric)
    candidates = [column for column in numeric if column not in axes]
    if not candidates:
        raise InputError(
            "there is no column of samples, only text, times or an index. "
            "Save the signal too, as plain numbers without units."
        )
    signal = chosen_column(numeric, candidates, selection, remarks)
    if signal.name or len(numeric) > 1:
        remarks.notes.append(f"used column {signal.label}")
    timing = _timing(axes, place, remarks)
    unused = [c for c in columns if c is not signal and c not in axes and _could_be_time(c)]
    if unused and not timing.rate:
        others = f", or {listing(column.label for column in unused[1:])}" if unused[1:] else ""
        remarks.warnings.append(
            f"took the rows as evenly spaced, without a check against column {unused[0].label}, "
            f"with {quoted(unused[0].written(0))}{others}; if that is the time, give each row its "
            "own, as a date such as 2021-03-01 14:30 or under a heading such as 'time (s)'"
        )
    return signal, timing


def _timing(axes: list[Column], place: Place, remarks: Remarks) -> Timing:
    """Every axis must be even, but a wall clock may stray beside the times of the samples."""
    timing = Timing()
    for axis in sorted(axes, key=lambda axis: axis.is_clock):
        try:
            found = axis_timing(f"column {axis.label}", axis, place, remarks)
        except InputError as error:
            if not (axis.is_clock and timing.rate):
                raise
            remarks.warnings.append(f"went by the other times, though {str(error).split('. ')[0]}")
        else:
            timing = timing if timing.rate else found
    return timing


def _could_be_time(column: Column) -> bool:
    if not column.is_text:
        values = column.values[np.isfinite(column.values)].astype(np.float64)
        return (mostly_rises(values) or mostly_rises(-values)) and len(np.unique(values)) > 2
    distinct = set(column.cells)
    if len(distinct) < 2:
        return False
    groups = np.median([len(re.findall(r"\d+", cell)) for cell in column.cells[:200]])
    is_named = has_axis_name(column.name) or has_calendar_name(column.name)
    return bool(is_named or groups > 1 or (groups and 2 * len(distinct) > len(column.cells)))


def _axes(columns: list[Column]) -> list[Column]:
    if len(columns) == 1 and not (columns[0].is_clock or has_axis_name(columns[0].name)):
        return []
    axes = [
        c for c in columns if c.is_clock or is_axis(c.name, c.values, comes_first=c is columns[0])
    ]
    if len(axes) == len(columns) > 1:
        # The signal is itself a ramp, unless its name says otherwise.
        last = axes[-1]
        if not (last.is_clock or has_axis_name(last.name)):
            return axes[:-1]
    return axes


def chosen_column(
    columns: list[Column], candidates: list[Column], selection: Selection, remarks: Remarks
) -> Column:
    choices = listing(column.label for column in candidates)
    if selection.column is not None:
        if selection.channel not in (None, 1):
            raise InputError("both channel and column are set. Set only column.")
        matches = _matching(columns, selection.column)
        if len(matches) == 1 and matches[0] in candidates:
            _warn_of_numbered_heading(columns, matches[0], remarks, selection.column)
            return matches[0]
        if len(matches) > 1:
            problem = f"{len(matches)} columns are named {selection.column!r}"
        elif matches:
            problem = f"column {matches[0].label} is an index or time, not a signal"
        else:
            problem = f"there is no column {selection.column!r} of numbers"
        raise InputError(f"{problem}. Set column to one of: {choices}.")

    if selection.channel is not None:
        if selection.channel > len(candidates):
            raise InputError(
                f"there is no channel {selection.channel}. Set column to one of: {choices}."
            )
        return candidates[selection.channel - 1]

    # A column that never changes, such as a subject's number, is not the signal.
    varying = [column for column in candidates if _varies(column.values)] or candidates[:1]
    if len(varying) > 1:
        raise InputError(
            f"{len(varying)} columns could be the signal. "
            f"Set column to one of: {listing(column.label for column in varying)}."
        )
    return varying[0]


def _warn_of_numbered_heading(
    columns: list[Column], used: Column, remarks: Remarks, wanted: int | str
) -> None:
    """Oscilloscopes head their channels 1, 2, … after a column of times."""
    headed = _matching(columns, f"{_BY_HEADING}{wanted}")
    if str(wanted).isdecimal() and headed and used not in headed:
        remarks.warnings.append(
            f"used column {used.label}, counting from 1; for the column headed {wanted}, set "
            f"column to {_BY_HEADING}{wanted}"
        )


def _varies(values: np.ndarray) -> bool:
    return len(values) < 2 or bool(np.any(values != values[0]))


def _matching(columns: list[Column], wanted: int | str) -> list[Column]:
    """By exact name, else by number, else by name whatever its case or unit."""
    if isinstance(wanted, str):
        if exact := [column for column in columns if column.name == wanted]:
            return exact
        if not (wanted.isdecimal() and len(wanted) < 10):
            wanted = wanted.removeprefix(_BY_HEADING)
            return [c for c in columns if _folded(c.name) == _folded(wanted)] or [
                c for c in columns if _folded(c.name.split("(")[0].split("[")[0]) == _folded(wanted)
            ]
    return [column for column in columns if column.number == int(wanted)]


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
