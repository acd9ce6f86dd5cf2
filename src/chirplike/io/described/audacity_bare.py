"""Audacity's Sample Data Export with no header, or a translated one.

Only its five decimals mark it, so it is read as a free-form table and its values are looked at.
"""

import re
from pathlib import Path

import numpy as np

from chirplike.io.common.decoding import head_text
from chirplike.io.common.source import Format, Selection, Source
from chirplike.io.tables.comments import COMMENT
from chirplike.io.tables.text_file import open_text
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_SAMPLE = re.compile(r"(?:(?:\d+\t)?-?\d+[.,]\d{5}(?:\t|$)){1,4}")
_MOST_HEADER_LINES = 8
_ROUNDING = 1e-12
_FEWEST_SAMPLES = 64  # in fewer, chance alone can meet the tests of `_is_interleaved`


def open_bare(file: Path, selection: Selection, remarks: Remarks) -> Source:
    source = open_text(file, selection, remarks)
    values = np.concatenate(list(source.blocks(0, source.count())))[:, 0]
    # Only the user knows that it is no such export, and may say so by naming the column.
    if selection.column is None:
        cause = "every value is negative, as in Audacity's export in dB" * bool(values.max() < 0)
        if not cause and np.abs(values).max() <= 1 and _is_interleaved(values):
            cause = "odd and even lines look like two signals, as in Audacity's export of stereo"
        if cause:
            raise InputError(
                f"{cause}. If it is one, export it as WAV; if not, set column (--column) to that "
                "of the samples, such as 1."
            )
    return source


def _is_interleaved(values: np.ndarray) -> bool:
    """Like channels tie each odd line to the next; unlike ones, to the next but one.

    In one signal a sample is tied equally to both neighbours, and more closely than to theirs,
    unless most of its power lies above a third of the sample rate.
    """
    if len(values) < _FEWEST_SAMPLES or len(values) % 2:
        return False
    left, right = values[0::2], values[1::2]
    within, between = (
        1 - np.corrcoef(*pair)[0, 1] ** 2 for pair in ((left, right), (right[:-1], left[1:]))
    )
    over_one, over_two = (np.mean((values[lag:] - values[:-lag]) ** 2) for lag in (1, 2))
    return bool(within + _ROUNDING < between / 4 or over_two < over_one / 2)


def _recognises(head: bytes, _: str) -> bool:
    lines = [line.strip() for line in head_text(head).splitlines()[:-1]]
    lines = [line for line in lines if line and not COMMENT.match(line)]
    if any("Hz" in line for line in lines[:_MOST_HEADER_LINES]):
        lines = lines[_MOST_HEADER_LINES:]
    return bool(lines) and all(map(_SAMPLE.fullmatch, lines))


FORMAT = Format(_recognises, open_bare)
