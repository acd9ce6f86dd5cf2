"""Whether what a saved track holds can be a track, so that damage shows when it is loaded."""

from collections.abc import Iterator
from typing import Any

import numpy as np

# Wider than any real rate, time or frequency, and far from where their products overflow.
_SMALLEST, _LARGEST = 1e-30, 1e30

_CALL_MEASURES = ("start_s", "duration_s", "start_hz", "end_hz", "peak_hz", "slope_hz_per_s")
# The columns that a summary, a picture or an export reads, by what the track follows.
_COLUMNS: dict[str, dict[str, tuple[str, ...]]] = {
    "voice": {"frames": ("time_s", "voiced", "f0_hz", "f0_hz_se", "hnr_db")},
    "calls": {
        "frames": ("call", "time_s", "frequency_hz", "frequency_hz_se"),
        "calls": (
            *("call", "cut_off", "end_s", "low_hz", "high_hz", "amplitude", "snr_db"),
            *("tonal", "harmonic", "fundamental_hz"),
            *(name + ending for name in _CALL_MEASURES for ending in ("", "_se")),
        ),
    },
    "frames": {"frames": ("time_s", "p", "explained_variance"), "components": ("frame",)},
}
# NumPy's letter for each column that does not hold floats.
_KINDS = {"voiced": "b", "cut_off": "b", "tonal": "b", "call": "i", "frame": "i", "p": "i"}
_NEEDED = {"voice": ("f0_range", "hop_s"), "calls": (), "frames": ("length_s", "hop_s")}


def check_track(fields: dict[str, Any]) -> None:
    """Raises ValueError for the first of `Track`'s arguments that is impossible."""
    if wrong := next(_faults(fields), None):
        raise ValueError(f"{wrong!r} is missing or wrong")


def _faults(fields: dict[str, Any]) -> Iterator[str]:
    if (follows := fields["follows"]) not in _COLUMNS:
        yield "follows"
    yield from (key for key in _NEEDED[follows] if fields[key] is None)
    for key in ("sample_rate", "length_s", "hop_s", "expansion"):
        if fields[key] is not None and not _SMALLEST < fields[key] < _LARGEST:
            yield key
    if not 0 <= (fields["hold_s"] or 0) < _LARGEST:
        yield "hold_s"
    if not abs(fields["start_s"]) < _LARGEST:
        yield "start_s"
    if (band := fields["f0_range"]) is not None and not (
        len(band) == 2 and _SMALLEST < band[0] < band[1] < _LARGEST
    ):
        yield "f0_range"
    for key in ("notes", "warnings", "flags"):
        if not all(isinstance(text, str) for text in fields[key]):
            yield key
    for name, sound in fields["waves"].items():
        if not len(sound) or not np.issubdtype(sound.dtype, np.floating):
            yield name
    for table, names in _COLUMNS[follows].items():
        columns = fields["tables"][table].columns
        for name in names:
            if name not in columns or columns[name].dtype.kind != _KINDS.get(name, "f"):
                yield f"{table}/{name}"
    if follows != "calls" and not len(fields["tables"]["frames"]):
        yield "frames"
