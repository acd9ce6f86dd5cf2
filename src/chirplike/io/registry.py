"""The formats, in the order in which they are tried. A new format is one file and one line here."""

from pathlib import Path

from chirplike.io.arrays import matlab, npy
from chirplike.io.audio import ffmpeg, sndfile
from chirplike.io.common.source import HEAD_BYTES, Format
from chirplike.io.described import (
    array_literal,
    audacity,
    audacity_bare,
    keysight,
    labview,
    matlab_display,
    praat,
    r_printout,
    rigol,
    tektronix,
)
from chirplike.io.iq import raw, sigmf_file
from chirplike.io.tables import text_file, workbook
from chirplike.support.errors import InputError

FORMATS = (
    raw.FORMAT,  # first, since its bytes can look like anything
    sigmf_file.FORMAT,
    sndfile.FORMAT,
    ffmpeg.FORMAT,
    npy.FORMAT,
    matlab.HDF5_FORMAT,
    matlab.FORMAT,
    workbook.FORMAT,
    praat.FORMAT,
    audacity.FORMAT,
    labview.FORMAT,
    rigol.FORMAT,
    tektronix.FORMAT,
    keysight.FORMAT,
    r_printout.FORMAT,
    r_printout.MATRIX_FORMAT,
    matlab_display.FORMAT,
    audacity_bare.FORMAT,
    array_literal.FORMAT,
)


def format_of(file: Path) -> Format:
    """By content first, since names are often wrong; then by name; else free-form text."""
    with file.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    if not head:
        raise InputError("the file is empty. Save or copy it again.")
    suffix = file.suffix.lower()
    by_name = next((form for form in FORMATS if suffix in form.suffixes), text_file.FORMAT)
    return next((form for form in FORMATS if form.recognises(head, suffix)), by_name)
