"""Audacity's Sample Data Export, as text or CSV with any of its English headers."""

import re
from pathlib import Path

import numpy as np

from chirplike.io.common.decoding import head_text
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.described.stated_table import stated_lines, stated_source
from chirplike.io.tables.numerals import to_numbers
from chirplike.io.tables.splitting import Line, Row, split_lines
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_REMEDY = "Export it again from Audacity, best as WAV."
_RATE_LINE = re.compile(r"Sample Rate: (\d{1,9}) Hz\.\s+Sample values on (\w+) scale")
_LENGTH = re.compile(r"Length processed: (\d{1,9}) samples")
_CHANNEL_PREFIX = re.compile(r"\b[LR]: ")
_CHANNEL_HEADING = re.compile(r"(Left|Right) Channel\.\W*")
_SAMPLES_START = re.compile(r"(?:\d+\t)?-?\d+[.,]\d+(?:[\t,]|\s*$)")


def open_audacity(file: Path, selection: Selection, remarks: Remarks) -> Source:
    lines, comments = stated_lines(file, selection, remarks)
    lines = [(number, _CHANNEL_PREFIX.sub("", line).strip()) for number, line in lines]
    first = next((i for i, (_, line) in enumerate(lines) if _SAMPLES_START.match(line)), len(lines))
    header = "\n".join(line for _, line in lines[:first])
    stated = _RATE_LINE.search(header)
    if stated and stated[2] != "linear":
        raise InputError(
            "Audacity exported these values in dB, which drops the sign of each sample and would "
            "double every frequency. Export again with the measurement scale Linear, or as WAV."
        )
    if not stated or not int(stated[1]) or first == len(lines):
        raise InputError(f"the export has no rate or no samples. {_REMEDY}")
    rows = _frames(lines[first:], header)
    if (length := _LENGTH.search(header)) and int(length[1]) != len(rows):
        remarks.warn(
            "damaged",
            f"the header gives {int(length[1]):,} samples but the file holds {len(rows):,}; "
            "used those",
        )
    is_stereo = bool(re.search(r"\(stereo\)|(?i:right channel)", header))
    is_stereo = is_stereo or ("per channel" in header and len(rows[0][1]) == 2)
    channels = ["left", "right"] if is_stereo else [""]
    if len(rows[0][1]) not in (len(channels), 2 * len(channels)):
        raise InputError(f"line {rows[0][0]} does not hold what the header announces. {_REMEDY}")
    names = channels
    if len(rows[0][1]) > len(channels):
        rows = _counted(rows, int(stated[1]))
        index = "index" if rows[0][1][0].isdigit() else "time (s)"
        names = [name for channel in channels for name in (index, channel)]
    comments.rate = float(stated[1])
    remarks.notes.append(f"read Audacity's sample data at its stated {stated[1]} Hz")
    return stated_source(names, rows, comments, selection, remarks)


def _frames(lines: list[Line], header: str) -> list[Row]:
    """A row for each moment, with the channels side by side however they were laid out."""
    is_csv = "per channel" in header or not any("\t" in line for _, line in lines[:2])
    has_points = "." in lines[0][1]
    rows = split_lines(lines, "," if is_csv and has_points else "\t")
    if "One row per channel" in header:
        rows = [(number, [cell]) for number, cells in rows for cell in cells if cell]
    headings = [i for i, (_, cells) in enumerate(rows) if _CHANNEL_HEADING.fullmatch(cells[0])]
    if headings:
        left, right = rows[: headings[-1]], rows[headings[-1] + 1 :]
    elif "alternate lines" in header:
        left, right = rows[0::2], rows[1::2]
    elif "Left Channel." in header:
        left, right = rows, []
    else:
        return rows
    if len(left) != len(right):
        raise InputError(
            f"the left channel has {len(left):,} samples and the right {len(right):,}, so the "
            f"file is damaged or cut short. {_REMEDY}"
        )
    return [
        (number, cells + other) for (number, cells), (_, other) in zip(left, right, strict=True)
    ]


def _counted(rows: list[Row], rate: int) -> list[Row]:
    """Times that are just what the rate gives become counts: five decimals may hide the steps."""
    times = to_numbers([cells[0] for _, cells in rows], ".")
    if not np.all(np.abs(times - np.arange(len(rows)) / rate) < 0.51e-5):
        return rows
    return [
        (number, [cell if place % 2 else str(count) for place, cell in enumerate(cells)])
        for count, (number, cells) in enumerate(rows)
    ]


def _recognises(head: bytes, _: str) -> bool:
    """A header that has been turned into comments no longer speaks for the file."""
    lines = head_text(head).splitlines()
    return any(_RATE_LINE.match(line.lstrip('" ')) for line in lines[:8])


FORMAT = Format(_recognises, open_audacity)
