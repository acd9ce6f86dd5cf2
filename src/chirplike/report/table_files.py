"""Write a track's tables for other programs: CSV, and Praat's PitchTier."""

import csv
from collections.abc import Iterable, Iterator
from typing import TextIO

import numpy as np

from chirplike.audio.result import TrackResult
from chirplike.audio.spool import Table
from chirplike.support.files import StrPath, as_cell, whole_file


def write_table(path: StrPath, table: Table) -> None:
    """As CSV, with empty cells for NaN. Text stays text in a spreadsheet."""
    with (
        whole_file(path) as partial,
        partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        write_rows(file, table)


def write_rows(file: TextIO, table: Table) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(as_cell, table.columns))
    for block in table.blocks():
        writer.writerows(zip(*map(_cells, block.values()), strict=True))


def write_pitch_tier(path: StrPath, track: TrackResult) -> None:
    """A point for each voiced frame."""
    frames = track.tables["frames"]
    voiced = frames["voiced"]

    def lines() -> Iterator[str]:
        yield 'File type = "ooTextFile"\nObject class = "PitchTier"\n'
        yield f"xmin = {track.start_s}\nxmax = {track.start_s + track.duration_s}"
        yield f"points: size = {voiced.sum()}"
        points = zip(frames["time_s"][voiced], frames["f0_hz"][voiced], strict=True)
        for number, (time, f0) in enumerate(points, 1):
            yield f"points [{number}]:\n    number = {time}\n    value = {f0}"

    _write_lines(path, lines())


def _cells(values: np.ndarray) -> list[str]:
    if values.dtype.kind != "f":
        return [str(as_cell(value)) for value in values.tolist()]
    # Twelve digits place a sample in a day of ultrasound.
    return ["" if value != value else f"{value:.12g}" for value in values.tolist()]


def _write_lines(path: StrPath, lines: Iterable[str]) -> None:
    with whole_file(path) as partial, partial.open("w", encoding="ascii", newline="") as file:
        file.writelines(line + "\n" for line in lines)
