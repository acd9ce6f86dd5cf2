"""One table of all recordings' segments, or calls, written a recording at a time."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from chirplike.app.workflow.recording_table import sheet_headings, unused_headings
from chirplike.support.files import as_cell, whole_file

_OWN = ("recording", "path", "clock_time")
_STARTS = ("segment_start_s", "start_s")
_LONGEST_CELL = 2**31 - 1


class Part(NamedTuple):
    """One recording's rows."""

    label: Mapping[str, Any]  # its name, path and `extra` cells
    clock: str | None  # of its first sample
    table: Callable[[], str]  # reads its CSV, which is empty if it has none


def write_row_table(path: Path, parts: Sequence[Part]) -> None:
    """Cells are copied as they stand, so they keep their digits and their guarding apostrophes."""
    measures = list(dict.fromkeys(name for p in parts for name in next(cells_of(p.table()), ())))
    # Only a column that came with the labels can have the name of one of ours.
    clashing = [name for name in measures if name.casefold() in _OWN]
    renamed = unused_headings(clashing, [*_OWN, *measures], "label_")
    titles = [renamed.get(name, name) for name in measures]
    sheet = sheet_headings((part.label for part in parts), [*_OWN, *titles])
    with (
        whole_file(path) as partial,
        partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*_OWN[:2], *map(as_cell, sheet.values()), _OWN[2], *titles])
        for label, clock, table in parts:
            own = [label["name"], label["path"], *map(label["extra"].get, sheet)]
            own = list(map(as_cell, own))
            start = datetime.fromisoformat(clock) if clock else None
            writer.writerows(
                [*own, _clock_time(start, row), *map(row.get, measures)] for row in rows_of(table())
            )


def cells_of(table: str) -> Iterator[list[str]]:
    csv.field_size_limit(_LONGEST_CELL)  # a label can be a whole transcript
    return filter(None, csv.reader(io.StringIO(table, newline="")))


def rows_of(table: str) -> Iterator[dict[str, str]]:
    lines = cells_of(table)
    header = next(lines, [])
    return (dict(zip(header, cells, strict=True)) for cells in lines)


def _clock_time(start: datetime | None, row: dict[str, str]) -> str | None:
    seconds = next((row[name] for name in _STARTS if name in row), "")
    if not (start and seconds):
        return None
    try:
        return (start + timedelta(seconds=float(seconds))).isoformat(timespec="milliseconds")
    except OverflowError:  # a label far outside the file, whose row says so
        return None
