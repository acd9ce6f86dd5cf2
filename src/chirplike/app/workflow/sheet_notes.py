"""Whether a sheet's time, series and the like are options or notes. The listed files decide."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, islice
from typing import Any, NamedTuple

from chirplike.io.common.source import NONE
from chirplike.io.record import signal_choice
from chirplike.io.stream import open_stream, peek
from chirplike.support.errors import ChirplikeWarning, InputError

# One faulty file must not decide, and planning must not open every file of a long sheet.
_ROWS_TRIED = 3


class SheetRow(NamedTuple):
    path: str
    options: dict[str, Any]  # that are certain
    cells: dict[str, str]  # the filled ones that are options or notes, by key


def obeyed_keys(rows: Sequence[SheetRow], where: str) -> set[str]:
    """Those with whose cells a listed file can be read. A number proves nothing: any may be one."""
    keys = {key for row in rows for key in row.cells}
    notes = {key for row in rows for key, cell in row.cells.items() if cell.lower() != NONE}
    suspected: set[str] = set()
    for key in sorted(notes):
        filled = (r for r in rows if _may_be_option(key, r.cells.get(key, "")))
        for row in islice((r for r in filled if _may_apply(key, r)), _ROWS_TRIED):
            suspected.add(key)
            if key in notes and _is_name(key, row.cells[key]):
                notes -= _readable_with(row)
    if "time" in notes:  # as in 3, days: the unit is the note's
        notes.add("time_unit")
    for key in sorted(notes & suspected):
        remedy = "correct it" + f" or head it {key}_column" * (key in ("time", "error"))
        remedy = "give its unit, as in 433.92MHz" if key == "centre" else remedy
        if key == "time_unit":
            remedy = "correct it or the column 'time'" if "time" in notes else "correct it"
        warnings.warn(
            f"{where}: the column {key!r} is copied to the tables but sets nothing; if it is an "
            f"option, {remedy}, and if not, begin its name with note",
            ChirplikeWarning,
            stacklevel=2,
        )
    return keys - notes


def _may_be_option(key: str, cell: str) -> bool:
    return cell.isdecimal() or _is_name(key, cell)


def _may_apply(key: str, row: SheetRow) -> bool:
    """A sound has no columns."""
    is_of_radios = key in ("iq", "centre") and _is_name(key, row.cells[key])
    return key == "timezone" or is_of_radios or not peek(row.path)


def _is_name(key: str, cell: str) -> bool:
    if key == "centre":  # a study's own centres have names or numbers
        return cell.lower().endswith("hz")
    is_word = cell[:1].isalpha() or (key in ("series", "timezone") and cell != "")
    return is_word and cell.lower() != NONE


def _readable_with(row: SheetRow) -> set[str]:
    """The most keys that can be obeyed together, since one may need another."""
    for count in range(len(row.cells), 0, -1):
        for keys in combinations(row.cells, count):
            choice = signal_choice(row.options | {key: row.cells[key] for key in keys})
            with (
                suppress(InputError),
                warnings.catch_warnings(action="ignore"),
                open_stream(row.path, **choice),
            ):
                return {key for key in keys if _is_name(key, row.cells[key])}
    return set()
