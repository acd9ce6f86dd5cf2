"""From the cells of a text file or sheet to a signal."""

import re
from collections.abc import Callable
from itertools import chain, pairwise

import numpy as np

from chirplike.errors import InputError
from chirplike.reading.columns.choice import choose_signal
from chirplike.reading.columns.column import Column
from chirplike.reading.columns.time_axis import reconciled
from chirplike.reading.common.faults import quoted
from chirplike.reading.common.source import Remarks, Selection, Source, array_source
from chirplike.reading.tables.comments import Comments
from chirplike.reading.tables.header_and_body import Layout, find_layout, flattened
from chirplike.reading.tables.numerals import (
    decimal_mark,
    is_complex,
    is_missing,
    is_number,
    is_value,
    proven_mark,
    to_numbers,
)
from chirplike.reading.tables.skipped_lines import rate_after_skipping
from chirplike.reading.tables.splitting import Row

_PROBE_CELLS = 200
_TIME_LIKE = re.compile(r"\d[-/ ]?[QMWT\-/:_年]\d|\d ?[shd]$", re.IGNORECASE)


def grid_source(
    rows: list[Row],
    comments: Comments,
    separator: str | None,
    selection: Selection,
    remarks: Remarks,
) -> Source:
    """`separator` is the one the text was split at, or None for a sheet."""
    has_heading_all = any("all" in cells for _, cells in rows[:_PROBE_CELLS])
    if selection.column == "all" and rows and not has_heading_all:
        layout, selection = flattened(rows), Selection()
        remarks.notes.append("read all values, line by line, as one signal")
    else:
        layout = find_layout(rows, comments.lines, separator)
    return layout_source(layout, comments, selection, remarks, is_sheet=separator is None)


def layout_source(
    layout: Layout, comments: Comments, selection: Selection, remarks: Remarks, is_sheet: bool
) -> Source:
    remarks.notes[:0] = comments.notes
    columns = _columns(layout, comments.decimal, is_sheet)
    signal, timing = choose_signal(columns, selection, layout.place, remarks)
    cells = layout.columns[signal.number - 1]
    values = signal.values
    if len(layout.columns) > 1:
        values = _without_empty_end(values, cells, layout.place, remarks)
    _check_gaps(signal, values, cells, layout.place)
    comma = next((i for i, cell in enumerate(cells[:_PROBE_CELLS]) if "," in cell), None)
    if comma is not None:
        remarks.notes.append(f"read numbers such as {quoted(cells[comma])} as {values[comma]:.15g}")
    if len(layout.columns) == 1:
        _remark_on_lone_column(layout, remarks)
    timing = reconciled(comments.rate, timing, remarks)
    unused = comments.lines + comments.settings
    stated = rate_after_skipping(layout.titles, unused, timing.rate, remarks)
    return array_source(values, *reconciled(stated, timing, remarks))


def _columns(layout: Layout, declared: str | None, is_sheet: bool) -> list[Column]:
    fallback = declared or proven_mark(chain(*(c[:_PROBE_CELLS] for c in layout.columns)))
    if is_sheet and not any("," in cells[0] for cells in layout.columns):
        fallback = fallback or "."
    columns = []
    for number, (name, cells) in enumerate(zip(layout.names, layout.columns, strict=True), 1):
        probe = [cell for cell in cells[:: max(1, len(cells) // _PROBE_CELLS)] if cell]
        values = [c for c in probe if is_value(c) and (is_number(c) or not _TIME_LIKE.search(c))]
        if 2 * len(values) > len(probe) or len(layout.columns) == 1:
            mark = declared or decimal_mark(cells, fallback, layout.place)
            columns.append(Column(number, name, to_numbers(cells, mark), cells))
        elif probe:
            columns.append(Column(number, name, np.empty(0), cells, is_text=True))
    return columns


def _without_empty_end(
    values: np.ndarray, cells: list[str], place: Callable[[int], str], remarks: Remarks
) -> np.ndarray:
    """Columns side by side need not be equally long."""
    end = len(cells)
    while end > 1 and not cells[end - 1]:
        end -= 1
    if end < len(cells):
        remarks.warnings.append(f"the column is empty from {place(end)} on; used the cells above")
    return values[:end]


def _check_gaps(
    signal: Column, values: np.ndarray, cells: list[str], place: Callable[[int], str]
) -> None:
    bad = np.flatnonzero(~np.isfinite(values))
    if not len(bad):
        return
    cell = cells[bad[0]]
    where = f"{place(int(bad[0]))}, column {signal.label}"
    others = f" (the first of {len(bad):,} such cells)" if len(bad) > 1 else ""
    if is_complex(cell):
        raise InputError(f"{where}: {quoted(cell)} is complex. Save the real part alone.")
    if is_missing(cell):
        raise InputError(
            f"{where}: there is a gap, {quoted(cell) if cell else 'an empty cell'}{others}. "
            "Fill it in, or keep only a stretch without gaps."
        )
    raise InputError(
        f"{where}: {quoted(cell)} is not a number like the rest{others}. "
        "Correct it or, if the line is no sample, begin it with #."
    )


def _remark_on_lone_column(layout: Layout, remarks: Remarks) -> None:
    """With no time column to check against, some things cannot be told from the file."""
    skips = [line + 1 for line, following in pairwise(layout.lines) if following > line + 1]
    if 0 < len(skips) < len(layout.lines) - 1:
        remarks.notes.append(
            f"skipped empty or comment lines between samples, the first at line {skips[0]}; "
            "if they stand for missing samples, fill them in"
        )
    if re.search(r"\s[+-]?(\d+[.,]\d+|\d{3,})$", layout.names[0]):
        remarks.warnings.append(
            f"took {quoted(layout.names[0])} for the column's name; if it is a sample, correct it"
        )
    first, *rest = layout.columns[0]
    if first == "0" and rest and not layout.names[0] and all("." in cell for cell in rest):
        remarks.notes.append(
            f"read the 0 on {layout.place(0)} as a sample; if it is a column name, delete it"
        )
