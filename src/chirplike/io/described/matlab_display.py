"""A row vector as MATLAB and Octave display it, under "Columns 1 through 7" headings."""

import re
from pathlib import Path

from chirplike.io.common.decoding import head_text
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.described.stated_table import printout_source
from chirplike.io.tables.splitting import Line
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_REMEDY = "Export the variable with save or writematrix."
_HEADING = re.compile(r"^[ \t]*Columns? [\d,]+( (through|and) [\d,]+)?:?[ \t]*$", re.MULTILINE)
_SCALE = re.compile(r"^[ \t]*1\.0+e[+-]\d+[ \t]*\*[ \t]*$", re.MULTILINE)


def _value_lines(lines: list[Line]) -> list[Line]:
    for number, line in lines:
        if _SCALE.match(line):
            raise InputError(
                f"line {number} is the scale factor of a rounded MATLAB display. {_REMEDY}"
            )
    first = next((i for i, (_, line) in enumerate(lines) if _HEADING.match(line)), 0)
    for index, (number, line) in enumerate(lines[first:]):
        if (index % 2 == 0) != bool(_HEADING.match(line)):
            raise InputError(
                f"line {number} is part of a MATLAB display of more than one vector. {_REMEDY}"
            )
    return lines[first + 1 :: 2]


def open_display(file: Path, selection: Selection, remarks: Remarks) -> Source:
    return printout_source(file, _value_lines, selection, remarks)


def _recognises(head: bytes, _: str) -> bool:
    return any(mark.search(head_text(head)) for mark in (_HEADING, _SCALE))


FORMAT = Format(_recognises, open_display)
