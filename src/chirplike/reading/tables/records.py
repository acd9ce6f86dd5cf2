"""Tables of text with a header, such as sample sheets."""

import warnings
from collections import Counter

from chirplike.errors import ChirplikeWarning, InputError
from chirplike.reading.common.decoding import decode_file
from chirplike.reading.common.faults import PathLike, check_cells, opening
from chirplike.reading.tables.splitting import (
    DELIMITERS,
    HASH_COMMENT,
    Line,
    Row,
    numbered_lines,
    split_line,
    split_records,
)
from chirplike.reading.tables.workbook import is_spreadsheet, sheet_rows

_PROBE_LINES = 200
_NO_SEPARATOR = "\x1f"  # decoded text never holds this character


def read_table(path: PathLike, encoding: str | None = None) -> list[tuple[int, list[str]]]:
    """The rows of a CSV, TSV or .xlsx table as (line number, trimmed cells), header first.

    Titles above the header, comments, empty rows and empty columns are dropped. Every row has
    as many cells as the header. Of a workbook, the first sheet with content is read.
    `encoding` names the code page of text that is not Unicode.
    """
    with opening(path) as file:
        if is_spreadsheet(file):
            rows = next(iter(sheet_rows(file, first_only=True).values()), [])
            rows = [row for row in rows if not HASH_COMMENT.match(row[1][0])]
        else:
            text, guess = decode_file(file, encoding)
            if guess:
                warnings.warn(f"{file.name}: {guess}", ChirplikeWarning, stacklevel=2)
            lines, declared = numbered_lines(text)
            rows = split_records(lines, declared or _detect_separator(lines))
        if not rows:
            raise InputError("the table is empty. Give it a header and one row per entry.")
        return _squared(_without_title(rows))


def _detect_separator(lines: list[Line]) -> str:
    """The delimiter that splits the most lines into the same number of cells."""
    probe = [line for _, line in lines if line.strip() and not HASH_COMMENT.match(line)]
    probe = probe[:_PROBE_LINES]

    def agreement(separator: str) -> int:
        widths = [len(split_line(line, separator)) for line in probe]
        split = [width for width in widths if width > 1]
        # A delimiter in a few rows but not in the header is part of those cells.
        if not split or (widths[0] == 1 and 2 * len(split) < len(widths) + (len(split) == 1)):
            return 0
        return max(Counter(split).values())

    best = max(DELIMITERS, key=agreement)
    return best if agreement(best) else _NO_SEPARATOR


def _without_title(rows: list[Row]) -> list[Row]:
    """Drop the leading rows that are too narrow to be the header of the rest."""
    filled = [sum(map(bool, cells)) for _, cells in rows]
    # A header has at least one row under it, and names at least two columns of a wider table.
    first = next((index for index, count in enumerate(filled[:-1]) if count > 1), 0)
    # A title that holds the separator is known by the empty line under it.
    is_set_off = first + 2 < len(rows) and rows[first + 1][0] > rows[first][0] + 1
    if is_set_off and filled[first] < filled[first + 1]:
        first += 1
    return rows[first:]


def _squared(rows: list[Row]) -> list[Row]:
    header_line, header = rows[0]
    last_named = max(index for index, name in enumerate(header) if name)
    for number, cells in rows:
        if any(cells[last_named + 1 :]):
            raise InputError(
                f"line {number} has more cells than the header on line {header_line} has names. "
                "Name every column, and put quotes around a cell that holds the separator."
            )
    used = sorted({index for _, cells in rows for index, cell in enumerate(cells) if cell})
    check_cells(len(used) * len(rows))
    return [
        (number, [cells[index] if index < len(cells) else "" for index in used])
        for number, cells in rows
    ]
