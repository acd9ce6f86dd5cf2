"""Praat's Sound and Matrix objects, saved as text, short text, matrix text or binary.

Every form holds the same fields: xmin xmax nx dx x1 ymin ymax ny dy y1, then ny rows of nx values.
"""

import re
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np

from chirplike.core.recording import Axes
from chirplike.io.columns.choice import choose_roles
from chirplike.io.columns.column import Column
from chirplike.io.columns.series import series_source
from chirplike.io.common.decoding import decode_file, head_text
from chirplike.io.common.faults import quoted, sample_place, warn_if_cut_short
from chirplike.io.common.limits import MAX_COLUMNS
from chirplike.io.common.source import Format, Selection, Source, array_source
from chirplike.io.samples.channels import one_channel
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

_REMEDY = "Save it again from Praat, or save it as WAV."
_BINARY_MARK = b"ooBinaryFile"
_BINARY_FIELDS = struct.Struct(">ddiddddidd")
_TEXT_START = re.compile(r'\s*(?:File type = )?"ooTextFile[^"]*"\s+(?:Object class = )?"([^"]*)"')
# Praat reads each number that stands free, and passes over labels and "!" comments.
_TOKEN = re.compile(r"!.*|(?<!\S)([-+\d]\S*)")
_SERIES = ("Sound", "Matrix", "Intensity", "Harmonicity")


def open_praat(file: Path, selection: Selection, remarks: Remarks) -> Source:
    with file.open("rb") as stream:
        head = stream.read(512)
    is_binary = head.startswith(_BINARY_MARK)
    kind, fields, rows = _binary(file, head) if is_binary else _text(file, remarks)
    step = fields[3]
    if kind == "Matrix" and rows.shape[1] == 1:
        rows, step = rows.T, fields[8]
    if len(rows) > MAX_COLUMNS or not 1e-12 < step < 1e12:
        raise InputError(f"{len(rows):,} rows with a step of {step:g} are no signal. {_REMEDY}")
    # A Matrix names no unit, and one made from plain numbers has a step of 1.
    rate = None if kind == "Matrix" and step == 1 else float(f"{1 / step:.12g}")
    pace = f", whose step of {step:.10g} s gives {rate:.10g} Hz" if rate else ""
    remarks.notes.append(f"read a Praat {kind}{pace}")
    if kind == "Sound":
        sound = replace(array_source(rows.T, rate), start_s=round(fields[4] - step / 2, 9))
        if abs(sound.start_s) < step:  # Praat centres the samples in a Sound's span
            sound = replace(sound, start_s=0.0)
        else:
            sound = replace(sound, axes=Axes("time (s)", sound.start_s))
            remarks.notes.append(f"its time starts at {sound.start_s:g} s")
        return one_channel(sound, selection, remarks)
    selection.refuse_variable()
    columns = [Column(number, "", values) for number, values in enumerate(rows, 1)]
    roles = choose_roles(columns, selection, remarks)
    return series_source(roles, selection, sample_place, remarks, rate)


def _binary(file: Path, head: bytes) -> tuple[str, tuple[float, ...], np.ndarray]:
    name_start = len(_BINARY_MARK) + 1
    fields_start = name_start + int.from_bytes(head[name_start - 1 : name_start])
    offset = fields_start + _BINARY_FIELDS.size
    if len(head) < offset:
        raise InputError(f"the Praat header is cut short. {_REMEDY}")
    kind, version = _checked_class(head[name_start:fields_start].decode("latin-1"))
    fields = _BINARY_FIELDS.unpack_from(head, fields_start)
    dtype = np.dtype(">f4" if version in ("", "0", "1") else ">f8")
    shape = _checked_shape(fields, (file.stat().st_size - offset) / dtype.itemsize)
    return kind, fields, np.memmap(file, dtype, "r", offset, shape)


def _text(file: Path, remarks: Remarks) -> tuple[str, tuple[float, ...], np.ndarray]:
    text, _ = decode_file(file)
    start = _TEXT_START.match(text)
    kind, _ = _checked_class(start[1] if start else "")
    warn_if_cut_short(text, remarks.warnings)
    tokens = (token for token in _TOKEN.finditer(text, start.end() if start else 0) if token[1])
    numbers = np.fromiter((_number(text, token) for token in tokens), np.float64)
    if len(numbers) < 10:
        raise InputError(f"the Praat header is cut short. {_REMEDY}")
    fields = tuple(numbers[:10].tolist())
    return kind, fields, numbers[10:].reshape(_checked_shape(fields, len(numbers) - 10))


def _number(text: str, token: re.Match[str]) -> float:
    try:
        return np.nan if token[1] == "--undefined--" else float(token[1])
    except ValueError:
        line = text.count("\n", 0, token.start()) + 1
        raise InputError(f"line {line}: {quoted(token[1])} is not a number. {_REMEDY}") from None


def _checked_class(name: str) -> tuple[str, str]:
    kind, _, version = name.partition(" ")
    if kind not in _SERIES:
        raise InputError(
            f"this is a Praat {quoted(kind)} object, not a signal. In Praat, select the Sound "
            "and save that."
        )
    return kind, version


def _checked_shape(fields: tuple[float, ...], count: float) -> tuple[int, int]:
    length, rows = fields[2], fields[7]
    if not (length >= 1 <= rows and length % 1 == rows % 1 == 0 and length * rows == count):
        raise InputError(
            f"the Praat header announces {rows:,.0f} × {length:,.0f} values but the file holds "
            f"{int(count):,}, so it is damaged or cut short. {_REMEDY}"
        )
    return int(rows), int(length)


def _recognises(head: bytes, _: str) -> bool:
    return head.startswith(_BINARY_MARK) or bool(_TEXT_START.match(head_text(head)))


FORMAT = Format(_recognises, open_praat)
