"""Tell a file's format from its first bytes, since names are often wrong."""

from pathlib import Path

from chirplike.errors import InputError
from chirplike.reading.audio import open_audio
from chirplike.reading.matlab import open_matlab
from chirplike.reading.npy import open_npy
from chirplike.reading.source import Remarks, Selection, Source
from chirplike.reading.spreadsheet import is_spreadsheet, open_spreadsheet
from chirplike.reading.text import open_text

_AUDIO_MARKS = (
    *(b"RIFF", b"RIFX", b"RF64", b"riff.", b"fLaC", b"OggS", b"FORM\0", b"NIST_1A"),
    *(b".snd", b"caff\0", b"ID3\2", b"ID3\3", b"ID3\4", b"\xff\xfb", b"\xff\xf3"),
)
_AUDIO_SUFFIXES = {
    *(".wav", ".w64", ".rf64", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff"),
    *(".aifc", ".sph", ".nist", ".au", ".caf", ".voc", ".m4a", ".aac", ".wma"),
}
_HDF5_MARK = b"\x89HDF\r\n\x1a\n"


def open_source(file: Path, selection: Selection, remarks: Remarks) -> Source:
    with file.open("rb") as stream:
        head = stream.read(520)
    if not head:
        raise InputError("the file is empty. Save or copy it again.")
    suffix = file.suffix.lower()

    if head.startswith(_AUDIO_MARKS):
        return open_audio(file, selection, remarks)
    if head.startswith(b"\x93NUMPY"):
        return open_npy(file, selection, remarks)
    if _HDF5_MARK in (head[:8], head[512:]):
        return open_matlab(file, selection, remarks, hdf5=True)
    # Version 4 has no mark, and MATLAB's "save -ascii" writes text under the same suffix.
    if b"\0" in head and (head.startswith(b"MATLAB") or suffix == ".mat"):
        return open_matlab(file, selection, remarks, hdf5=False)
    if is_spreadsheet(file):
        return open_spreadsheet(file, selection, remarks)
    if suffix in _AUDIO_SUFFIXES:
        return open_audio(file, selection, remarks)
    if suffix == ".npy":
        return open_npy(file, selection, remarks)
    return open_text(file, selection, remarks)
