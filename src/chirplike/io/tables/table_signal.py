"""From the cells of a text file or sheet to a signal."""

import re
from itertools import chain, pairwise

import numpy as np

from chirplike.io.columns.choice import choose_roles
from chirplike.io.columns.column import Column, Place
from chirplike.io.columns.series import series_source, with_stated_rate
from chirplike.io.common.faults import quoted
from chirplike.io.common.source import Selection, Source
from chirplike.io.tables.comments import Comments
from chirplike.io.tables.header_and_body import Layout, find_layout, flattened
from chirplike.io.tables.numerals import (
    decimal_mark,
    is_complex,
    is_missing,
    is_number,
    is_value,
    proven_mark,
    to_numbers,
)
from chirplike.io.tables.skipped_lines import note_titles, rate_in
from chirplike.io.tables.splitting import Row
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag, Remarks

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
    roles = choose_roles(columns, selection, remarks)
    for column in filter(None, (roles.signal, roles.time, roles.error)):
        _check_cells(column, layout.place)
    source = series_source(roles, selection, layout.place, remarks, comments.rate)
    cells = roles.signal.cells
    comma = next((i for i, cell in enumerate(cells[:_PROBE_CELLS]) if "," in cell), None)
    if comma is not None:
        value = roles.signal.values[comma]
        remarks.notes.append(f"read numbers such as {quoted(cells[comma])} as {value:.15g}")
    if roles.time is None:
        _remark_on_skipped_rows(layout.lines, comments, remarks)
    if len(layout.columns) == 1:
        _remark_on_lone_column(layout, remarks)
    note_titles(layout.titles, remarks)
    if source.times is not None:
        return source
    unused = layout.titles + comments.lines + comments.settings
    return with_stated_rate(source, rate_in(unused, source.rate, remarks), remarks)


def _columns(layout: Layout, declared: str | None, is_sheet: bool) -> list[Column]:
    fallback = declared or proven_mark(chain(*(c[:_PROBE_CELLS] for c in layout.columns)))
    if is_sheet and not any("," in cells[0] for cells in layout.columns):
        fallback = fallback or "."
    columns = []
    for number, (name, cells) in enumerate(zip(layout.names, layout.columns, strict=True), 1):
        filled = list(filter(None, cells))
        probe = filled[:: max(1, len(filled) // _PROBE_CELLS)]
        values = [c for c in probe if is_value(c) and (is_number(c) or not _TIME_LIKE.search(c))]
        if 2 * len(values) > len(probe) or len(layout.columns) == 1:
            mark = declared or decimal_mark(cells, fallback, layout.place)
            columns.append(Column(number, name, to_numbers(cells, mark), cells))
        elif probe:
            columns.append(Column(number, name, np.empty(0), cells, is_text=True))
    return columns


def _check_cells(column: Column, place: Place) -> None:
    """A cell without a number must say that it is missing."""
    unread = np.flatnonzero(np.isnan(column.values)).tolist()
    bad = [index for index in unread if not all(map(is_missing, column.cells[index].split()))]
    if not bad:
        return
    cell = column.cells[bad[0]]
    where = f"{place(bad[0])}, column {column.label}"
    if is_complex(cell):
        raise InputError(
            f"{where}: {quoted(cell)} is complex. Save the two parts as columns headed I and Q, "
            "or save the array as .npy or .mat."
        )
    others = f" (the first of {len(bad):,} such cells)" if len(bad) > 1 else ""
    raise InputError(
        f"{where}: {quoted(cell)} is not a {'time' if column.is_clock else 'number'} like the "
        f"rest{others}. Correct it, write NaN if it is missing or, if the line is no sample, "
        "begin it with #."
    )


def _remark_on_skipped_rows(lines: list[int], comments: Comments, remarks: Remarks) -> None:
    """With no time column to check against, an empty line may or may not be a gap."""
    skips = [line + 1 for line, following in pairwise(lines) if following > line + 1]
    if 0 < len(skips) < len(lines) - 1:
        # A spreadsheet saves the empty cells of a lone column as empty lines.
        are_comments = {number for number, _ in comments.lines}.issuperset(skips)
        (remarks.notes if are_comments else remarks.warnings).append(
            Flag(
                "left_out",
                f"skipped empty or comment lines between samples, the first at line {skips[0]}; "
                "if they stand for missing samples, write NaN there",
            )
        )


def _remark_on_lone_column(layout: Layout, remarks: Remarks) -> None:
    if re.search(r"(?<![:=])\s[+-]?(\d+[.,]\d+|\d{3,})$", layout.names[0]):
        remarks.warn(
            "column",
            f"took {quoted(layout.names[0])} for the column's name; if it is a sample, correct it",
        )
    first, *rest = layout.columns[0]
    if first == "0" and rest and not layout.names[0] and all("." in cell for cell in rest):
        remarks.notes.append(
            f"read the 0 on {layout.place(0)} as a sample; if it is a column name, delete it"
        )
