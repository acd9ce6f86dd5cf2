"""Split lines of text into cells."""

import csv
import re
from contextlib import suppress
from itertools import chain

from chirplike.io.common.faults import check_cells
from chirplike.io.common.limits import MAX_CELLS
from chirplike.support.errors import InputError

Line = tuple[int, str]  # line number and text
Row = tuple[int, list[str]]  # line number and trimmed cells

SPACES = " "
DELIMITERS = ("\t", ";", "|", ",")  # the comma last, since it is also a decimal mark

# "#N/A" and "#DIV/0!" are a spreadsheet's missing values: dropping them would hide a gap.
SPREADSHEET_ERROR = r"#(?:N/A|NV\b|N/D|[A-ZÀ-Ü¡][A-ZÀ-Ü/0]+[!?]|#{2,}(?=[,;\t]))"
HASH_COMMENT = re.compile(rf"\s*(?!{SPREADSHEET_ERROR})#")

# What a spreadsheet's last row may be called, which is then no data.
SUMMARY = re.compile(r"(?i)(?:(?:grand )?totals?|sum(?:me?)?|gesamt|mean|average)\W*")

_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
# No-break and thin spaces group digits, so they do not separate cells.
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t]+)')
_INVISIBLE = str.maketrans("", "", "\u200b\u200e\u200f\u2060")


def numbered_lines(text: str) -> tuple[list[Line], str | None]:
    """The lines, and the separator that a first line such as Excel's "sep=;" declares."""
    check_cells(text.count("\n"))
    if not text.isascii():
        text = text.translate(_INVISIBLE)
    lines = list(enumerate(_CODE_FENCE.sub("", text).split("\n"), 1))
    if declaration := _DECLARATION.fullmatch(lines[0][1]):
        return lines[1:], declaration[1]
    return lines, None


def split_line(line: str, separator: str) -> list[str]:
    if separator != SPACES:
        check_cells(line.count(separator))
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            return [cell.strip() for cell in cells] or [""]
        return line.split(separator)
    cells = line.split(maxsplit=MAX_CELLS)
    check_cells(len(cells))
    if '"' in line or not line.isascii():
        return [(inside or bare).strip() for inside, bare in _SPACED_CELL.findall(line.strip())]
    return cells


def split_lines(lines: list[Line], separator: str) -> list[Row]:
    """A row for each line, unless a cell in quotes runs on."""
    # Counting first is much quicker than finding out while the rows are being stored.
    if separator == SPACES:
        check_cells(sum(len(line.split(maxsplit=MAX_CELLS)) for _, line in lines))
        return [(number, split_line(line, SPACES)) for number, line in lines]
    check_cells(sum(line.count(separator) + 1 for _, line in lines))
    # Only a quote that is never closed swallows the empty line at the end.
    texts = chain((f"{line}\n" for _, line in lines), ["\n"])
    reader, rows, place = csv.reader(texts, delimiter=separator, skipinitialspace=True), [], 0
    with suppress(csv.Error):
        for cells in reader:
            if reader.line_num <= len(lines):
                rows.append((lines[place][0], [cell.strip() for cell in cells] or [""]))
                place = reader.line_num
    if place < len(lines):
        raise InputError(
            f"line {lines[place][0]} has a quote that is not closed, or a cell far too long. "
            "Correct the line."
        )
    return rows
