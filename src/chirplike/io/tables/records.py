"""Tables of text with a header, such as sample sheets."""

from collections.abc import Sequence
from itertools import dropwhile

from chirplike.io.common.decoding import decode_with_warning
from chirplike.io.common.faults import PathLike, check_cells, opening
from chirplike.io.tables.splitting import (
    DELIMITERS,
    HASH_COMMENT,
    SUMMARY,
    Row,
    numbered_lines,
    split_line,
    split_lines,
)
from chirplike.io.tables.workbook import is_spreadsheet, sheet_rows
from chirplike.support.errors import InputError

_NO_SEPARATOR = "\x1f"  # decoded text never holds this character


def read_table(path: PathLike, headings: Sequence[str], encoding: str | None = None) -> list[Row]:
    """The rows of a CSV, TSV or .xlsx table, from the header that has one of these `headings`.

    Comments, a total, empty rows and empty columns are dropped. Every row has as many cells as the
    header. Of a workbook, the first sheet with content is read.
    """
    with opening(path) as file:
        if is_spreadsheet(file):
            rows = next(iter(sheet_rows(file, first_only=True).values()), [])
        else:
            rows = _text_rows(decode_with_warning(file, encoding), headings)
        rows = [row for row in rows if "".join(row[1]).strip("-")]
        rows = [row for row in rows if not HASH_COMMENT.match(row[1][0])]
        rows = list(dropwhile(lambda row: not _is_header(row[1], headings), rows))
        if not rows:
            raise InputError(
                f"no line has the heading {headings[0]!r}. Give the table a header with it, and "
                "one row per entry."
            )
        # A recording may be named "mean" too, but then its row has a file.
        last = dict(zip(map(str.lower, rows[0][1]), rows[-1][1], strict=False))
        cells = rows[-1][1][0], *filter(None, map(last.get, headings))
        return _squared(rows[:-1] if all(map(SUMMARY.fullmatch, cells)) else rows)


def _is_header(cells: list[str], headings: Sequence[str]) -> bool:
    return any(cell.lower() in headings for cell in cells)


def _text_rows(text: str, headings: Sequence[str]) -> list[Row]:
    """From the header on, split at the separator that makes it one."""
    lines, declared = numbered_lines(text)
    for place, (_, line) in enumerate(lines):
        for separator in declared or [each for each in DELIMITERS if each in line] or _NO_SEPARATOR:
            if _is_header(split_line(line, separator), headings) and not HASH_COMMENT.match(line):
                return split_lines(lines[place:], separator)
    return []


def _squared(rows: list[Row]) -> list[Row]:
    header_line, header = rows[0]
    width = 1 + max(index for index, name in enumerate(header) if name)
    for number, cells in rows:
        if any(cells[width:]):
            raise InputError(
                f"line {number} has more cells than the header on line {header_line} has names. "
                "Name every column, and put quotes around a cell that holds the separator."
            )
    used = sorted({index for _, cells in rows for index, cell in enumerate(cells) if cell})
    check_cells(len(used) * len(rows))
    return [(number, [(cells + [""] * width)[i] for i in used]) for number, cells in rows]
