"""What R prints: a vector, "[1] 0.1 0.2", or a matrix, whose rows begin "[1,]"."""

import re
from functools import partial
from pathlib import Path

from chirplike.io.common.decoding import head_text
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.described.stated_table import printout_source
from chirplike.io.tables.splitting import Line
from chirplike.io.tables.text_file import open_text
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_POSITION = re.compile(r"^[ \t]*\[(\d+)\]\s", re.MULTILINE)
_MARK = re.compile(rf'{_POSITION.pattern}\s*"?-?(\d|NA|Inf)', re.MULTILINE)
_MATRIX_ROW = re.compile(r"^[ \t]*\[\d+,\]", re.MULTILINE)
_MATRIX_COLUMN = re.compile(r"\[,(\d+)\]")


def _value_lines(lines: list[Line]) -> list[Line]:
    found: list[Line] = []
    count = 0
    for number, line in lines:
        position = _POSITION.match(line)
        if not position and not found:
            continue
        if not position or position[1] != str(count + 1):
            raise InputError(
                f"line {number} should go on with R's [{count + 1}], so the printout is "
                "incomplete or holds something else too. Export the vector with write.csv."
            )
        found.append((number, line[position.end() :]))
        count += len(found[-1][1].split())
    return found


def open_r_printout(file: Path, selection: Selection, remarks: Remarks) -> Source:
    return printout_source(file, _value_lines, selection, remarks)


def _matrix_lines(lines: list[Line]) -> list[Line]:
    return [(n, _MATRIX_COLUMN.sub(r"V\1", _MATRIX_ROW.sub("", line))) for n, line in lines]


MATRIX_FORMAT = Format(
    lambda head, _: bool(_MATRIX_ROW.search(head_text(head))),
    partial(open_text, undecorated=_matrix_lines),
)
FORMAT = Format(lambda head, _: bool(_MARK.search(head_text(head))), open_r_printout)
