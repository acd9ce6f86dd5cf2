"""One series of a table that holds several. Merged in the order of time, they would be none."""

import re
from dataclasses import replace

import numpy as np

from chirplike.io.columns.choice import Roles
from chirplike.io.columns.column import Column, Place
from chirplike.io.columns.even_steps import direction, is_even
from chirplike.io.columns.headings import words
from chirplike.io.common.faults import listing, quoted
from chirplike.io.common.source import ALL
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_SERIES_WORDS = {"band", "passband", "filter", "fid", "star", "object", "station", "site", "tel"}
_SERIES_WORDS |= {"telescope", "instrument", "sensor", "channel", "subject", "series"}
_REPLICATE = re.compile(r"rep(licate|eat|etition)?s?(?![a-z])", re.IGNORECASE)
# A misplaced row or block changes runs up to three times once sorted. Overlapping runs keep on.
_SWITCHES_PER_RESTART = 4
_FEWEST_ROWS = 3  # of a series


def one_series(
    roles: Roles, wanted: str | None, place: Place, remarks: Remarks
) -> tuple[Roles, Place, bool]:
    """Its columns, where its rows are, and whether times that repeat are known to be meant.

    `wanted` is a label, or one such as "filter=r" for each of several columns, with commas.
    """
    if wanted == ALL:
        return roles, place, True
    for part in re.split(r",(?=[^,=]+=)", wanted) if wanted else ():
        roles, place = _labelled(roles, part, place, remarks)
    if (found := _separator(roles)) and not _REPLICATE.match(found.name):
        labels = list(dict.fromkeys(found.texts))
        further = f" Add it, as in '{wanted},{found.name}={labels[0]}'." * bool(wanted)
        raise InputError(
            f"{found.title} shows {len(labels):,} series. Set series (--series) to one of: "
            f"{listing(labels)}; or to {ALL}, if they measure one signal on one scale.{further}"
        )
    return roles, place, found is not None


def _labelled(roles: Roles, wanted: str, place: Place, remarks: Remarks) -> tuple[Roles, Place]:
    column, label = _holder(roles, wanted)
    rows = np.flatnonzero([text == label for text in column.texts])
    remarks.notes.append(f"used series {quoted(label)} of {column.title}: {len(rows):,} rows")
    time, error = (each and _rows_of(each, rows) for each in (roles.time, roles.error))
    others = [_rows_of(each, rows) for each in roles.others]
    return Roles(_rows_of(roles.signal, rows), time, error, others), lambda i: place(int(rows[i]))


def _holder(roles: Roles, wanted: str) -> tuple[Column, str]:
    found = _separator(roles)
    columns = [found, *roles.others] if found else roles.others
    name, _, label = wanted.partition("=")
    named = [(c, label.strip()) for c in columns if c.name.casefold() == name.strip().casefold()]
    for column, label in (*named, *((column, wanted) for column in columns)):
        if label in column.texts:
            return column, label
    choices = listing(dict.fromkeys(found.texts)) if found else ""
    remedy = f"Set series to one of: {choices}." if found else "Leave series unset."
    raise InputError(f"no row has the label {quoted(wanted)}. {remedy}")


def _rows_of(column: Column, rows: np.ndarray) -> Column:
    values = column.values if column.is_text else column.values[rows]
    return replace(column, values=values, cells=column.cells and [column.cells[i] for i in rows])


def _separator(roles: Roles) -> Column | None:
    """A column that sorts the rows into series which overlap in time, or one of their numbers."""
    if not roles.time or len(times := roles.time.present) < 2 * _FEWEST_ROWS:
        return None
    times, rows = direction(times) * times, np.flatnonzero(np.isfinite(roles.time.values))
    runs, in_order = np.cumsum(np.r_[0, np.diff(times) < 0]), np.argsort(times, kind="stable")
    restarts = np.count_nonzero(np.diff(runs[in_order])) > _SWITCHES_PER_RESTART * runs[-1]
    repeats = np.count_nonzero(np.diff(times[in_order]) == 0) > len(rows) / 10
    for column in roles.others:
        is_named = _SERIES_WORDS.intersection(words(column.name))
        if not (is_named or restarts or repeats):
            continue
        cells = np.array(column.cells, object) if column.is_text else column.values
        _, codes, counts = np.unique(cells[rows], return_inverse=True, return_counts=True)
        if np.count_nonzero(counts >= _FEWEST_ROWS) < max(2, len(counts) / 2):
            continue
        # Any other label must account for the disorder: a flag or a remark does not.
        order = np.argsort(codes, kind="stable")
        within = np.diff(times[order])[np.diff(codes[order]) == 0]
        # At even steps with one row each, it takes more than an instrument that was swapped twice.
        switches = np.count_nonzero(np.diff(codes[in_order]))
        if is_named and switches >= max(len(counts), len(rows) / 4 * is_even(times)):
            return column
        if np.all(within >= 0) if restarts else repeats and np.all(within != 0):
            return column
    # Rows in no order at all start again at every other step.
    if not restarts or np.median(np.bincount(runs)) <= _FEWEST_ROWS:
        return None
    numbers = np.ones(len(roles.time.values))
    numbers[rows] += runs
    return replace(roles.time, values=np.maximum.accumulate(numbers), cells=())
