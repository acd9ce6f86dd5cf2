"""A track's calls as a selection table for Raven."""

from collections.abc import Iterator

from chirplike.audio.result import TrackResult
from chirplike.support.files import StrPath, as_cell, whole_file
from chirplike.support.naming import printable

# Raven needs the first seven columns, and shows any others as annotations.
_BOX = {
    "Begin Time (s)": "start_s",
    "End Time (s)": "end_s",
    "Low Freq (Hz)": "low_hz",
    "High Freq (Hz)": "high_hz",
}
_MEASURES = ("start_hz", "end_hz", "peak_hz", "slope_hz_per_s")
_HEADINGS = ("Selection", "View", "Channel", *_BOX, *_MEASURES, "Annotation", "Begin File")


def write_selections(path: StrPath, track: TrackResult) -> None:
    """A box around each call, where Raven shows it: a time-expanded file is slow and low there."""
    with whole_file(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        file.writelines("\t".join(cells) + "\n" for cells in _rows(track))


def _rows(track: TrackResult) -> Iterator[list[str]]:
    name, slowed = printable(track.name), track.expansion
    # A spreadsheet or a reader of quotes would not leave such a name as it is.
    name = name if as_cell(name) == name and not name.startswith('"') else f"./{name}"
    yield [*_HEADINGS, "File Offset (s)", "doubts"]
    for block in track.tables["calls"].blocks():
        for index, call in enumerate(block["call"]):
            start, end, low, high = (block[column][index] for column in _BOX.values())
            numbers = [start * slowed, end * slowed, low / slowed, high / slowed]
            numbers += [block[column][index] for column in _MEASURES]
            cells = [f"{number:.9f}" if number == number else "" for number in numbers]
            doubts = block["doubts"][index] if "doubts" in block else ""
            place = [str(call + 1), "Spectrogram 1", str(track.channel or 1)]  # it counts from 1
            yield [*place, *cells, "call", name, cells[0], doubts]
