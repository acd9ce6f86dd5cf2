"""Reduce array literals, and R's printed matrices, to plain rows of numbers."""

import re

from chirplike.reading.common.faults import check_cells
from chirplike.reading.tables.splitting import SPACES, Line, split_line

_R_MATRIX_ROW = re.compile(r"^\s*\[\d+,\]")
_R_MATRIX_COLUMN = re.compile(r"\[,(\d+)\]")
_LITERAL_START = re.compile(
    r"\s*(?:[\w.]+\s*(?:=|<-)\s*)?(?:(?:np\.)?array\()?(c\(|\[)(?!,|\d+,?\])"
)
_LITERAL_END = re.compile(r"[\])]{1,2}'?;?$")
_PROBE_LINES = 20


def plain_lines(lines: list[Line]) -> list[Line]:
    """The lines without the decoration of a printout; other lines come back as they are."""
    top = [line for _, line in lines[:_PROBE_LINES]]
    if any(_R_MATRIX_ROW.match(line) for line in top):
        return [
            (number, _R_MATRIX_COLUMN.sub(r"V\1", _R_MATRIX_ROW.sub("", line)))
            for number, line in lines
        ]
    if (start := _LITERAL_START.match(top[0])) and _LITERAL_END.search(lines[-1][1].rstrip()):
        return _literal(lines, start)
    return lines


def _literal(lines: list[Line], start: re.Match[str]) -> list[Line]:
    """The inside of "c(1, 2)", "[1, 2]" or "x = [1 2; 3 4];"."""
    lines = [(lines[0][0], lines[0][1][start.end() :]), *lines[1:]]
    lines[-1] = (lines[-1][0], _LITERAL_END.sub("", lines[-1][1].rstrip()))
    lines = [(number, line.strip()) for number, line in lines if line.strip()]
    check_cells(sum(line.count(",") + line.count(";") for _, line in lines))
    is_wrapped_vector = not any(";" in line for _, line in lines) and (
        start[1] == "c(" or all(line.endswith((",", "...")) for _, line in lines[:-1])
    )
    rows: list[Line] = []
    for number, line in lines:
        spaced = line.replace(",", " ")
        if is_wrapped_vector:
            spaced = spaced.removesuffix("...") if len(lines) > 1 else spaced
            rows += [(number, cell) for cell in split_line(spaced, SPACES)]
            check_cells(len(rows))
        else:
            rows += [(number, row) for row in spaced.split(";") if row.strip()]
    return rows
