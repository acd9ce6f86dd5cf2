"""Choose the signal among the columns of a table or array."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chirplike.errors import InputError
from chirplike.reading.columns.time_axis import check_steps, has_axis_name, is_axis, rate_of
from chirplike.reading.common.faults import listing, quoted
from chirplike.reading.common.source import Remarks, Selection


@dataclass(frozen=True, eq=False)
class Column:
    number: int  # from 1, counting every column of the file
    name: str
    values: np.ndarray  # NaN where a cell holds no number
    is_clock: bool = False

    @property
    def label(self) -> str:
        return f"{self.number} ({quoted(self.name)})" if self.name else str(self.number)


def choose_signal(
    columns: list[Column], selection: Selection, place: Callable[[int], str], remarks: Remarks
) -> tuple[Column, float | None]:
    """The column to fit, and the sample rate if another column gives it."""
    axes = _axes(columns)
    candidates = [column for column in columns if column not in axes]
    if not candidates:
        raise InputError(
            "there is no column of samples, only text, times or an index. "
            "Save the signal too, as plain numbers without units."
        )
    signal = _chosen(columns, candidates, selection)
    if signal.name or len(columns) > 1:
        remarks.notes.append(f"used column {signal.label}")
    rates = [axis_rate(f"column {axis.label}", axis, place, remarks) for axis in axes]
    return signal, next((rate for rate in rates if rate), None)


def axis_rate(
    label: str, axis: Column, place: Callable[[int], str], remarks: Remarks
) -> float | None:
    values = axis.values.astype(np.float64, copy=False)
    check_steps(label, values, place)
    rate, reason = rate_of(axis.name, values, axis.is_clock)
    remarks.notes.append(f"{label}{'' if reason.startswith(',') else ' '}{reason}")
    return rate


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


def _chosen(columns: list[Column], candidates: list[Column], selection: Selection) -> Column:
    choices = listing(column.label for column in candidates)
    if selection.column is not None:
        if selection.channel not in (None, 1):
            raise InputError("both channel and column are set. Set only column.")
        matches = _matching(columns, selection.column)
        if len(matches) == 1 and matches[0] in candidates:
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


def _varies(values: np.ndarray) -> bool:
    return len(values) < 2 or bool(np.any(values != values[0]))


def _matching(columns: list[Column], wanted: int | str) -> list[Column]:
    """By exact name, else by number, else by name whatever its case or unit."""
    if isinstance(wanted, str):
        if exact := [column for column in columns if column.name == wanted]:
            return exact
        if not (wanted.isdecimal() and len(wanted) < 10):
            return [c for c in columns if _folded(c.name) == _folded(wanted)] or [
                c for c in columns if _folded(c.name.split("(")[0].split("[")[0]) == _folded(wanted)
            ]
    return [column for column in columns if column.number == int(wanted)]


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
