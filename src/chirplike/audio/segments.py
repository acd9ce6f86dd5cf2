"""A track's labels: find them, put them in real time, and join them with their measures."""

import os
from dataclasses import replace

import numpy as np

from chirplike.audio.settings import TrackSettings
from chirplike.audio.signals import Signal
from chirplike.audio.spool import Columns, Table
from chirplike.io.common.faults import counted, quoted
from chirplike.io.labels import AUTO_LABELS, Labels, labels_of, read_labels
from chirplike.support.errors import InputError
from chirplike.support.files import StrPath
from chirplike.support.flags import Flag, Remarks
from chirplike.support.naming import printable

_TAKEN_PREFIX = "given_"  # for a file's column that is named as one of ours


def labels_for(
    signal: Signal,
    settings: TrackSettings,
    path: StrPath | None,
    channel: int | None,
    encoding: str | None,
    remarks: Remarks,
) -> Labels | None:
    """`path` is the recording's, if it is a file."""
    if settings.segments is None:
        return None
    file = _file_of(path, settings.segments)
    labels = read_labels(file, remarks, settings.tier, path or signal.name, channel, encoding)
    labels = replace(labels, rows=[label.in_real_time(signal.expansion) for label in labels.rows])
    if abs(shift := _shift(labels, signal)) > 1 / signal.rate:
        moved = [replace(x, start_s=x.start_s + shift, end_s=x.end_s + shift) for x in labels.rows]
        labels = replace(labels, rows=moved)
        remarks.notes.append(
            f"the labels have the first sample at {signal.file_span[0] - shift:g} s, and were "
            f"moved to have it at {signal.file_span[0]:g} s"
        )

    origin = printable(os.path.basename(file))  # noqa: PTH119
    if labels.tier is not None:
        origin = f"tier {quoted(labels.tier)} of {origin}"
    lack_bands = settings.follows == "calls" and not any(x.low_hz or x.high_hz for x in labels.rows)
    remarks.notes.append(f"the labels are those of {origin}" + ", and have no bands" * lack_bands)
    if signal.expansion != 1:
        remarks.notes.append(
            "the labels were taken to count as an editor shows the file, so their times were "
            f"divided by {signal.expansion:g} and their frequencies multiplied by it"
        )
    remarks.warnings += [Flag("labels", f"{origin} {doubt}") for doubt in _doubts(labels, signal)]
    return labels


def segment_table(labels: Labels, measures: Columns) -> Table:
    rows = labels.rows
    columns = {
        "label": np.array([label.text for label in rows], str),
        "segment_start_s": np.array([label.start_s for label in rows], float),
        "segment_end_s": np.array([label.end_s for label in rows], float),
        **measures,
    }
    bands = np.array([(label.low_hz, label.high_hz) for label in rows], float)
    if np.isfinite(bands).any():
        columns |= {"segment_low_hz": bands[:, 0], "segment_high_hz": bands[:, 1]}
    for name in labels.columns:
        cells, heading = [label.extra[name] for label in rows], name
        while heading in columns or (heading != name and heading in labels.columns):
            heading = _TAKEN_PREFIX + heading
        columns[heading] = _numbers(cells) if name in labels.numeric else np.array(cells, str)
    table = Table()
    table.append(columns)
    return table


def _numbers(cells: list[str]) -> np.ndarray:
    whole = all(cell.removeprefix("-").isdecimal() for cell in cells)
    return np.array([float(cell or "nan") for cell in cells], int if whole else float)


def _file_of(path: StrPath | None, segments: StrPath) -> StrPath:
    if segments != AUTO_LABELS and not os.path.isdir(os.path.expanduser(segments)):  # noqa: PTH111, PTH112
        return segments
    if path is None:
        raise InputError(
            f"segments is {segments}, but samples in memory have no name to find labels by. Set "
            "segments to the file of labels, or track the recording by its path."
        )
    if found := labels_of(os.path.expanduser(path), segments):  # noqa: PTH111 - as in `opening`
        return found
    stem = os.path.splitext(os.path.basename(path))[0]  # noqa: PTH119, PTH122
    raise InputError(
        f"segments is {segments}, but there is no {stem}.TextGrid, .Table.1.selections.txt, .txt, "
        f".csv or .tsv {'beside it' if segments == AUTO_LABELS else 'there'}. Put its labels "
        "there, or set segments to their file."
    )


def _shift(labels: Labels, signal: Signal) -> float:
    """Labels count in the time that their sound had, which a WAV forgets and a table states."""
    first, last = signal.file_span
    if labels.span:
        start, end = (time / signal.expansion for time in labels.span)
        if abs((end - start) - (last - first)) <= 2 / signal.rate:
            return first - start
    middles = [(label.start_s + label.end_s) / 2 - signal.own_start_s for label in labels.rows]
    return first - signal.own_start_s if all(0 <= m <= last - first for m in middles) else 0.0


def _doubts(labels: Labels, signal: Signal) -> list[str]:
    """Labels in another unit, or of another recording, show by where they fall."""
    if not labels.rows:
        return ["has no labels for this recording, so the table of segments is empty"]
    doubts = []
    first, last = signal.file_span
    if beyond := sum(not first <= (x.start_s + x.end_s) / 2 <= last for x in labels.rows):
        doubts.append(
            f"has {counted(beyond, 'label')} of {len(labels.rows):,} outside the recording's "
            f"{last - first:,.6g} s; check that they are its own, and in seconds"
        )
    tops = [label.high_hz for label in labels.rows if label.high_hz]
    # In kHz, no band could pass a thousandth of the highest frequency.
    if tops and max(tops) <= signal.rate / 2000:
        doubts.append(
            f"has no band above {max(tops):g} Hz; if they are in kHz, head their columns low_khz "
            "and high_khz"
        )
    return doubts
