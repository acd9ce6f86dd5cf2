"""Reduce what R, MATLAB and Python print to plain rows of numbers."""

import re

from chirplike.errors import InputError
from chirplike.reading.common.faults import check_cells
from chirplike.reading.tables.splitting import SPACES, Line, split_line

_R_POSITION = re.compile(r"\s*\[(\d+)\]\s")
_R_MATRIX_ROW = re.compile(r"^\s*\[\d+,\]")
_R_MATRIX_COLUMN = re.compile(r"\[,(\d+)\]")
_LITERAL_START = re.compile(
    r"\s*(?:[\w.]+\s*(?:=|<-)\s*)?(?:(?:np\.)?array\()?(c\(|\[)(?!,|\d+,?\])"
)
_LITERAL_END = re.compile(r"[\])]{1,2}'?;?$")
_MATLAB_COLUMNS = re.compile(r"\s*Columns? [\d,]+( through [\d,]+)?:?\s*")
_MATLAB_SCALE = re.compile(r"\s*1\.0+e[+-]\d+\s*\*\s*")
_PROBE_LINES = 20


def plain_lines(lines: list[Line]) -> list[Line]:
    """The lines without the decoration of a printout; other lines come back as they are."""
    top = [line for _, line in lines[:_PROBE_LINES]]
    for number, line in lines[:_PROBE_LINES]:
        if _MATLAB_SCALE.fullmatch(line):
            raise InputError(
                f"line {number} is the scale factor of a rounded MATLAB display. "
                "Export the variable with save or writematrix."
            )
    if any(_R_POSITION.match(line) for line in top):
        return _r_vector(lines)
    if any(_R_MATRIX_ROW.match(line) for line in top):
        return [
            (number, _R_MATRIX_COLUMN.sub(r"V\1", _R_MATRIX_ROW.sub("", line)))
            for number, line in lines
        ]
    if any(_MATLAB_COLUMNS.fullmatch(line) for line in top):
        return _matlab_display(lines)
    if (start := _LITERAL_START.match(top[0])) and _LITERAL_END.search(lines[-1][1].rstrip()):
        return _literal(lines, start)
    return lines


def _r_vector(lines: list[Line]) -> list[Line]:
    """One value a line from R's "[1] 0.1 0.2", checking the positions in brackets."""
    values: list[Line] = []
    for number, line in lines:
        position = _R_POSITION.match(line)
        if not position and not values:
            continue
        if not position or position[1] != str(len(values) + 1):
            raise InputError(
                f"line {number} should go on with R's [{len(values) + 1}], so the printout is "
                "incomplete or holds something else too. Export the vector with write.csv."
            )
        values += [(number, cell) for cell in split_line(line[position.end() :], SPACES)]
        check_cells(len(values))
    return values


def _matlab_display(lines: list[Line]) -> list[Line]:
    """One value a line from a row vector shown under "Columns 1 through 7" headings."""
    first = next(i for i, (_, line) in enumerate(lines) if _MATLAB_COLUMNS.fullmatch(line))
    values: list[Line] = []
    for index, (number, line) in enumerate(lines[first:]):
        is_heading = index % 2 == 0
        if is_heading != bool(_MATLAB_COLUMNS.fullmatch(line)):
            raise InputError(
                f"line {number} is part of a MATLAB display of more than one vector. "
                "Export the variable with save or writematrix."
            )
        if not is_heading:
            values += [(number, cell) for cell in split_line(line, SPACES)]
            check_cells(len(values))
    return values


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
