"""Labels without a header: a start, an end and perhaps a text, as Audacity exports them.

A line that begins with a backslash gives the band of the label above it.
"""

import re

from chirplike.io.common.faults import quoted
from chirplike.io.labels.headings import has_times
from chirplike.io.labels.rows import Cells, declared_decimal, unquoted
from chirplike.io.tables.comments import COMMENT
from chirplike.io.tables.numerals import is_number
from chirplike.io.tables.splitting import DELIMITERS, SPACES, Row, numbered_lines, split_line
from chirplike.support.errors import InputError

_BAND = "\\"
_REMEDY = (
    "Give a TextGrid, a Raven selection table, Audacity's labels, or a table with the headings "
    "start_s and end_s (in seconds, not samples)."
)


def bare_text(text: str) -> Cells:
    lines, declared = numbered_lines(text)
    filled = [(number, line) for number, line in lines if line.strip() and not COMMENT.match(line)]
    # Spaces come before commas, which a text or a number may hold.
    separators = declared or (*DELIMITERS[:-1], SPACES, DELIMITERS[-1])
    separator = next(
        (each for _, line in filled for each in separators if has_times(_split(line, each))), "\t"
    )
    rows = [(number, _split(line, separator)) for number, line in filled]
    return cells_of(rows, declared_decimal(lines))


def cells_of(rows: list[Row], decimal: str | None) -> Cells:
    rows = [row for row in rows if any(row[1])]
    first = next((place for place, (_, cells) in enumerate(rows) if has_times(cells)), None)
    if rows and first is None:
        raise InputError(f"no line holds the start and end of a label. {_REMEDY}")
    for number, cells in rows[:first]:
        # A title is passed over, but not a damaged label, nor headings that may mean anything.
        if sum(map(bool, cells)) > 1 or re.match(r"[-+.]?\d|\\", cells[0]):
            raise InputError(
                f"line {number}: {quoted(' '.join(cells))} is no label, and no header that names "
                f"a start and an end. {_REMEDY}"
            )
    labels: list[Row] = []
    width = max((len(cells) for _, cells in rows[first:]), default=0)
    for number, cells in rows[first:]:
        cells = cells + [""] * (max(width, 3) - len(cells))
        if any(cells[3:]) and is_number(cells[2]):
            raise InputError(
                f"line {number} has more numbers than a start and an end. Add a header that names "
                "the columns, such as start_s, end_s, low_hz, high_hz and label."
            )
        if cells[0] != _BAND:
            labels.append((number, [*cells, "", ""]))
        elif any(labels[-1][1][-2:]):
            raise InputError(f"line {number} gives a label a second band. Remove one.")
        else:
            labels[-1][1][-2:] = cells[1:3]
    # BirdNET adds its confidence.
    is_share = width == 4 and all(re.fullmatch(r"[01][.,]\d+", cells[3]) for _, cells in labels)
    further = ["confidence" * is_share] * (width - 3)
    return Cells(["start", "end", "label", *further, "low_hz", "high_hz"], labels, decimal)


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [cell.strip() for cell in line.split(maxsplit=2)]
    if separator != "\t":
        return split_line(line, separator)
    # Audacity writes a text as it was typed, quotes and all.
    return list(map(unquoted if line.startswith('"') else str.strip, line.split("\t")))
