"""Find the labels of a recording by its name."""

import os
from pathlib import Path

from chirplike.support.files import StrPath

AUTO_LABELS = "auto"  # as `segments`: the file that `labels_beside` finds

# The more an ending says, the earlier it comes: beside a TextGrid, a .txt is often a transcript.
ENDINGS = (
    *(".TextGrid", ".textgrid", ".Textgrid", ".TEXTGRID"),
    *(".Table.1.selections.txt", ".selections.txt", ".BirdNET.selection.table.txt"),
    *(".BirdNET.results.txt", ".BirdNET.results.csv"),
    *(".labels.txt", "_labels.txt", ".labels.csv", "_labels.csv"),
    *(".txt", ".csv", ".tsv", ".TXT", ".CSV", ".TSV"),
)


def labels_of(recording_path: StrPath, segments: StrPath | None) -> StrPath | None:
    """The file that `segments` means for this recording, if there is one.

    An aligner's folder mirrors the corpus, so the file whose folders match most is taken.
    """
    if segments == AUTO_LABELS:
        return labels_beside(recording_path)
    if segments is None or not os.path.isdir(folder := os.path.expanduser(segments)):  # noqa: PTH111, PTH112
        return segments
    parts = Path(os.path.abspath(recording_path)).parts[1:]  # noqa: PTH100
    places = (Path(folder, *parts[depth:]) for depth in range(len(parts)))
    return next(filter(None, (labels_beside(p) for p in places if p.parent.is_dir())), None)


def labels_beside(recording_path: StrPath) -> Path | None:
    """The first file that is named as the recording, with an ending for or after its suffix.

    It asks for each name and lists no folder, so its time does not grow with a corpus.
    """
    recording = Path(recording_path)
    names = [str(recording.parent / name) for name in (recording.stem, recording.name)]
    for candidate in (name + ending for ending in ENDINGS for name in names):
        # A Path for each name would take several times as long as asking for the file.
        if not os.path.isfile(candidate):  # noqa: PTH113
            continue
        if not (recording.exists() and recording.samefile(candidate)):
            return Path(candidate)
    return None
