"""Choose the signal, its times and its errors among the columns of a table or array."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirplike.io.columns.clocks import with_clocks
from chirplike.io.columns.column import Column
from chirplike.io.columns.error_columns import error_owners, unreadable_owner, varies
from chirplike.io.columns.even_steps import is_ordered
from chirplike.io.columns.headings import is_plain_time_name, named_parts
from chirplike.io.columns.time_axis import (
    axes_among,
    best_axis,
    could_be_time,
    has_even_steps,
    own_axis,
)
from chirplike.io.common.faults import listing, quoted
from chirplike.io.common.source import NONE, InTwoParts, Selection
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_BY_HEADING = "name:"


class Roles(NamedTuple):
    signal: Column
    time: Column | None
    error: Column | None
    others: list[Column]  # that are no index or time either


def choose_roles(
    columns: list[Column], selection: Selection, remarks: Remarks, beside: Sequence[Column] = ()
) -> Roles:
    """`beside` has the variables of a .mat file that hold the array's times or errors."""
    time = _named("time", selection.time, [*columns, *beside])
    error = _named("error", selection.error, [c for c in (*columns, *beside) if not c.is_text])
    if selection.time != NONE and time not in beside:
        columns = with_clocks(columns, time, selection.time_unit)
        time = time and columns[0]
        columns = sorted(columns, key=lambda column: column.number)
    if time and time.is_text:
        raise InputError(
            f"{time.title} holds no times that can be read, but such as {quoted(time.cells[0])}. "
            "Write them as numbers, or as in 2021-03-01 14:30."
        )
    numeric = [column for column in columns if not column.is_text]
    wanted = [] if selection.column is None else _matching(numeric, selection.column)
    axes = [
        c
        for c in (*axes_among(numeric, wanted), *beside)
        if c is not error and np.isrealobj(c.values)
    ]
    if selection.time is None and selection.time_unit and not axes:
        # The unit says that there are times, and they usually come first.
        axes = [c for c in numeric[:1] if c not in (error, *wanted) and is_ordered(c.present)]
    if selection.time is None and axes:
        time = best_axis(axes, selection.time_unit)
    # Beside the time, a column that merely rises is a measurement, such as a temperature "T".
    axes = [c for c in axes if _only_counts(c) and (selection.time is None or c not in wanted)]
    axes += [time] if time and time not in axes else []

    candidates = [c for c in numeric if c not in axes and c is not error]
    if not candidates:
        raise InputError(
            "there is no column of samples, only text, times or an index. "
            "Save the signal too, as plain numbers without units."
        )
    owners = error_owners([column for column in numeric if column is not error], axes)
    signal = chosen_column(numeric, candidates, selection, remarks, owners)
    if selection.column is None and (owner := unreadable_owner(signal, columns)):
        raise InputError(
            f"{owner.title} does not hold plain numbers, and {signal.title} seems to be only its "
            f"errors. Write plain numbers, as in -1.5, or set column to {signal.number}."
        )
    if signal.name or len(numeric) > 1:
        remarks.notes.append(f"used column {signal.label}")
    if selection.error is None:
        error = next((column for column, owner in owners.items() if owner is signal), None)
    if time and selection.time is None:
        time = own_axis(time, axes, signal)
        _warn_of_straying_clock(time, axes, remarks)
    others = [c for c in columns if c not in (signal, error, *axes, *owners)]
    return Roles(signal, time, error, others)


def _named(option: str, wanted: int | str | None, columns: list[Column]) -> Column | None:
    if wanted is None or wanted == NONE:
        return None
    matches = _matching(columns, wanted)
    if len(matches) != 1:
        choices = listing(column.label for column in columns if column.number)
        raise InputError(
            f"{option} is {wanted!r}, which names {len(matches) or 'no'} usable columns. "
            f"Set {option} to none or to one of: {choices}."
        )
    return matches[0]


def _only_counts(axis: Column) -> bool:
    return axis.is_clock or not axis.name or is_plain_time_name(axis.name) or has_even_steps(axis)


def _warn_of_straying_clock(time: Column, axes: list[Column], remarks: Remarks) -> None:
    for clock in axes:
        is_other = clock.is_clock and clock is not time
        strays = is_other and has_even_steps(time) > has_even_steps(clock)
        if strays and 2 * len(np.unique(clock.values)) > len(clock.values):  # or it is a label
            remarks.warn(
                "times",
                f"went by the other times, though {clock.title} has uneven steps; to go by "
                f"those, set time to {clock.number}",
            )


def chosen_column(
    columns: list[Column],
    candidates: list[Column],
    selection: Selection,
    remarks: Remarks,
    errors: Collection[Column] = (),
) -> Column:
    """A column of `errors` is the signal only if it is asked for."""
    choices = listing(column.label for column in candidates)
    # A column that never changes, such as a subject's number, is not the signal.
    varying = [c for c in candidates if c not in errors and varies(c.values)] or candidates[:1]
    _refer_parts(candidates, selection, selection.iq or len(varying) == 2)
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
            if selection.error is not None and matches == _matching(columns, selection.error):
                problem = f"column {matches[0].label} is set as the errors too"
        else:
            problem = f"there is no column {selection.column!r} of numbers"
        raise InputError(f"{problem}. Set column to one of: {choices}.")

    if selection.channel is not None:
        if isinstance(selection.channel, str) or selection.channel > len(candidates):
            raise InputError(
                f"there is no channel {selection.channel}. Set column to one of: {choices}."
            )
        return candidates[selection.channel - 1]

    if len(varying) > 1:
        first = varying[0]
        may_be_time = first is columns[0] and selection.time is None and could_be_time(first)
        raise InputError(
            f"{len(varying)} columns could be the signal. "
            f"Set column to one of: {listing(column.label for column in varying)}."
            + f" If column {first.label} is the time, set time to {first.number}." * may_be_time
            + " For I and Q together, set iq." * bool(named_parts([c.name for c in varying]))
        )
    return varying[0]


def _refer_parts(candidates: list[Column], selection: Selection, may_be_headed: bool) -> None:
    """I and Q are known by their headings, or are a column and the next."""
    is_open = selection.column is None and selection.channel is None
    if is_open and may_be_headed and (pair := named_parts([column.name for column in candidates])):
        raise InTwoParts("column", *(candidates[place].number for place in pair))
    if not selection.iq or any(np.iscomplexobj(column.values) for column in candidates):
        return
    first = replace(selection, iq=False, channel=1 if is_open else selection.channel)
    place = candidates.index(chosen_column(candidates, candidates, first, Remarks()))
    if len(pair := [column.number for column in candidates[place:][:2]]) < 2:
        raise InputError(
            f"iq is set, but no column follows {candidates[place].label} to be Q. "
            "Leave iq unset, or set column to that of I."
        )
    raise InTwoParts("column", *pair)


def _warn_of_numbered_heading(
    columns: list[Column], used: Column, remarks: Remarks, wanted: int | str
) -> None:
    """Oscilloscopes head their channels 1, 2, … after a column of times."""
    headed = _matching(columns, f"{_BY_HEADING}{wanted}")
    if str(wanted).isdecimal() and headed and used not in headed:
        remarks.warn(
            "column",
            f"used column {used.label}, counting from 1; for the column headed {wanted}, set "
            f"column to {_BY_HEADING}{wanted}",
        )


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
