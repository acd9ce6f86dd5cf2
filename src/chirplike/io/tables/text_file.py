"""Signals saved as text."""

import re
from collections.abc import Callable
from pathlib import Path

from chirplike.io.common.decoding import decode_file
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.tables.comments import COMMENT, Comments
from chirplike.io.tables.separators import detect_separator
from chirplike.io.tables.splitting import SPACES, Line, numbered_lines, split_line, split_lines
from chirplike.io.tables.table_signal import grid_source
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_WIDE_GAP = re.compile(r"\s{2,}|\t")
_HEADER_LINES = 50
_TRAILING_COMMENT = re.compile(r"(?<=\d)\s+(?:#|%|//)\s.*")


def open_text(
    file: Path,
    selection: Selection,
    remarks: Remarks,
    undecorated: Callable[[list[Line]], list[Line]] = list,
) -> Source:
    """`undecorated` takes a format's own syntax off the lines."""
    selection.refuse_variable()
    lines, comments, declared = content_lines(read_text(file, selection, remarks))
    lines = lines and undecorated(lines)
    if not lines:
        raise InputError("there are no numbers in the file. Export the signal again.")
    separator = declared or detect_separator(lines, comments.decimal)
    if separator == SPACES:
        _quote_aligned_names(lines)
    # A lone "" is how pandas and R write a missing value, so that row stays, as a gap.
    rows = [row for row in split_lines(lines, separator) if any(row[1]) or len(row[1]) == 1]
    del lines
    return grid_source(rows, comments, separator, selection, remarks)


def read_text(file: Path, selection: Selection, remarks: Remarks) -> str:
    text, guess = decode_file(file, selection.encoding)
    if guess:
        # Digits are the same in every code page, so only names can be affected.
        remarks.notes.append(guess)
    return text


def _quote_aligned_names(lines: list[Line]) -> None:
    """Keep names such as "Left channel" whole, where wider gaps set them apart."""
    width = len(split_line(lines[-1][1], SPACES))
    for index, (number, line) in enumerate(lines[:_HEADER_LINES]):
        names = _WIDE_GAP.split(line.strip(), maxsplit=width)
        if (
            len(names) == width > 1
            and '"' not in line
            and not re.search(r"(^|\s)[-+.]?\d", names[0])
        ):
            lines[index] = (number, " ".join(f'"{name}"' for name in names))


def content_lines(text: str) -> tuple[list[Line], Comments, str | None]:
    """The lines that are neither empty nor comments, and any separator that the text declares."""
    lines, declared = numbered_lines(text)
    content, comments = [], Comments()
    for entry in lines:
        number, line = entry
        if COMMENT.match(line):
            comments.add(number, line)
        elif line.startswith('"#') and COMMENT.match(line[1:]):
            comments.add(number, line.rstrip(",;\t ").strip('"'))
        elif "#" in line or "%" in line or "//" in line:
            content.append((number, _TRAILING_COMMENT.sub("", line)))
        elif line.strip():
            content.append(entry)
    return content, comments, declared


FORMAT = Format(lambda head, _: True, open_text)
