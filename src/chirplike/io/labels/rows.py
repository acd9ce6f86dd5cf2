"""Split a table of labels into its header and its rows."""

import re
from dataclasses import dataclass

from chirplike.io.common.quantities import SECONDS_PER_UNIT
from chirplike.io.labels.headings import columns_by_role, has_times, is_header
from chirplike.io.labels.label import distinct_names
from chirplike.io.tables.comments import COMMENT, Comments
from chirplike.io.tables.splitting import (
    DELIMITERS,
    SPACES,
    Line,
    Row,
    numbered_lines,
    split_line,
    split_lines,
)
from chirplike.support.errors import InputError

_MOST_TITLE_LINES = 200
_A_TIME = re.compile(r"[-+.]?\d[\d.,:eE+-]*$")
_IN_QUOTES = re.compile(r'"((?:[^"]|"")*)"')


@dataclass(frozen=True)
class Cells:
    """Every row is as wide as the header."""

    header: list[str]
    rows: list[Row]
    decimal: str | None  # if the file says it


def headed_text(text: str) -> Cells | None:
    """None if no line names a start and an end."""
    lines, declared = numbered_lines(text)
    for place, (_, line) in enumerate(lines[:_MOST_TITLE_LINES]):
        for separator in declared or (*DELIMITERS, SPACES):
            # A title such as "Calls from 2019 to 2021" is no header.
            if is_header(header := split_line(line, separator)) and (
                separator != SPACES or _is_as_wide(header, lines[place + 1 :])
            ):
                is_raven = "selection" in columns_by_role(header) and separator == "\t"
                rows = _split(lines[place:], separator, is_raven)
                return under_header(rows, declared_decimal(lines), lines[:place])
    return None


def under_header(
    rows: list[Row], decimal: str | None, above: list[Line] | None = None
) -> Cells | None:
    place = next((i for i, row in enumerate(rows[:_MOST_TITLE_LINES]) if is_header(row[1])), None)
    if place is None:
        return None
    (header_line, header), body = rows[place], rows[place + 1 :]
    for number, cells in [*rows[:place], *((n, re.split(r"[\t;, ]+", x)) for n, x in above or ())]:
        if has_times(cells):
            raise InputError(
                f"line {number} looks like a label, but the header is on line {header_line}. "
                "Put the header first, or begin the line with #."
            )
    start = columns_by_role(header)["start"].place
    units = [cell.strip("()[]-") for _, cells in body[:1] for cell in cells] + [""] * len(header)
    if units[start] in SECONDS_PER_UNIT:
        header = [f"{x} ({unit})" if unit else x for x, unit in zip(header, units, strict=False)]
        body = body[1:]
    kept, names, own = [], distinct_names(header, ""), header
    for number, cells in body:
        # Phoneticians label a pause # and a tone %H, so a row with a start is no comment.
        has_start = _A_TIME.match("".join(cells[start : start + 1]))
        if not any(cells) or (COMMENT.match(cells[0]) and not has_start):
            continue
        if not has_start and is_header(cells):  # of a table that was joined on
            header_line, own, start = number, cells, columns_by_role(cells)["start"].place
            header = header + [name for name in own if name not in header]
            names = distinct_names(own, "")
            continue
        if any(cells[len(own) :]):
            raise InputError(
                f"line {number} has more cells than the header on line {header_line}. Name every "
                "column, and put quotes around a cell that holds the separator."
            )
        kept.append((number, dict(zip(names, cells, strict=False))))
    names = distinct_names(header, "")
    aligned = [(number, [row.get(name, "") for name in names]) for number, row in kept]
    return Cells([header[0].lstrip("# "), *header[1:]], aligned, decimal)


def declared_decimal(lines: list[Line]) -> str | None:
    comments = Comments()
    for number, line in lines[:_MOST_TITLE_LINES]:
        if COMMENT.match(line) and "decimal" in line.lower():
            comments.add(number, line)
    return comments.decimal


def unquoted(cell: str) -> str:
    """Only quotes around all of a cell are a spreadsheet's."""
    inside = _IN_QUOTES.fullmatch(cell.strip())
    return (inside[1].replace('""', '"') if inside else cell).strip()


def _is_as_wide(header: list[str], below: list[Line]) -> bool:
    first = next((line for _, line in below if line.strip() and not COMMENT.match(line)), "")
    return not first or len(split_line(first, SPACES)) == len(header)


def _split(lines: list[Line], separator: str, is_raven: bool) -> list[Row]:
    if is_raven:  # it writes a quote as it was typed, so a cell never runs on to the next line
        return [(number, list(map(unquoted, line.split("\t")))) for number, line in lines]
    return [row for row in split_lines(lines, separator) if any(row[1])]
