"""Which rows of a table that names sound files are those of the recording at hand."""

import os
import unicodedata
from pathlib import PureWindowsPath

from chirplike.io.common.faults import listing, quoted
from chirplike.io.tables.splitting import Row
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks


def rows_of_recording(rows: list[Row], place: int, recording: str, remarks: Remarks) -> list[Row]:
    """`place` is the column of the files. Their folders count only between equal names."""
    files = list(dict.fromkeys(cells[place] for _, cells in rows if cells[place]))
    ours = _parts(os.path.abspath(recording)) if recording else []  # noqa: PTH100 - drops ".."
    likeness = {file: _likeness(_parts(file), ours) for file in files}
    best = [file for file in files if likeness[file] == max(likeness.values()) > (0, 0)]
    if len(files) < 2:
        if files and recording and not best:
            remarks.warn(
                "labels",
                f"its labels are for {quoted(PureWindowsPath(files[0]).name)}; they were used all "
                "the same, which is right only if that is this recording under another name",
            )
        return rows
    if not recording:
        raise InputError("its labels are for several sound files. Track a file by its path.")
    if len({tuple(_parts(file)) for file in best}) > 1:
        raise InputError(
            f"it has labels for several files of this name ({listing(best)}). Keep the recording "
            "in a folder of the name that the table gives, or split the table."
        )
    if unnamed := [number for number, cells in rows if not cells[place]]:
        raise InputError(f"line {unnamed[0]} names no sound file, though others do. Fill it in.")
    if not best:
        remarks.warn("labels", f"its labels are all for other files: {listing(files)}")
    return [row for row in rows if row[1][place] in best]


def _parts(path: str) -> list[str]:
    """From the name upwards. The table may come from Windows or macOS."""
    return list(PureWindowsPath(unicodedata.normalize("NFC", path).casefold()).parts[::-1])


def _likeness(theirs: list[str], ours: list[str]) -> tuple[int, int]:
    """How many parts of the paths agree, and whether the suffixes do: a sound may be converted."""
    if not (theirs and ours):
        return 0, 0
    stem, their_stem = (name.rpartition(".")[0] or name for name in (ours[0], theirs[0]))
    if stem not in (theirs[0], their_stem):
        return 0, 0
    folders = zip(theirs[1:], ours[1:], strict=False)
    agreeing = [a == b for a, b in folders] + [False]
    return 1 + agreeing.index(False), theirs[0] == ours[0]
