"""Measure someone's own selections, each inside its own time and band."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from chirplike.audio.calls.call import Box, Units, table_of
from chirplike.audio.calls.measuring import Meter, needed
from chirplike.audio.calls.trills import trills
from chirplike.audio.events.detector import Detector
from chirplike.audio.events.scene import Scene
from chirplike.audio.events.search import LONGEST_CALL, LONGEST_WINDOW, Search, window_for
from chirplike.audio.events.series import with_one_harmonic
from chirplike.audio.events.sound import Sound
from chirplike.audio.events.spectrogram import Band
from chirplike.audio.signals import Signal
from chirplike.audio.spool import Columns
from chirplike.io.labels import Label
from chirplike.support.processes import ordered_map

_FEWEST_SAMPLES = 32
_BATCH = 16
_ROUNDING = 1e-6  # of a table's times in seconds, and of its frequencies as a share
_FILLED = 0.95  # of a label's length, which leaves no room for another sound


def measure_selections(
    search: Search, signal: Signal, labels: list[Label], calls: Columns, cores: int
) -> Columns:
    """A row for each label: the columns of `calls`, and why any has no measures."""
    known = {index: row for index, label in enumerate(labels) if (row := _filling(label, calls))}
    boxes = {i: _box(label, search, signal) for i, label in enumerate(labels) if i not in known}
    problems = {index: box for index, box in boxes.items() if isinstance(box, str)}
    usable = {index: box for index, box in boxes.items() if not isinstance(box, str)}
    with ordered_map(partial(_heard, search), _by_chunk(usable, search, signal), cores) as chunks:
        heard = {index: sound for chunk in chunks for index, sound in chunk.items()}
    problems |= dict.fromkeys(usable.keys() - heard.keys(), "no sound above the background")

    order = sorted(heard, key=lambda index: heard[index].first)
    sounds = with_one_harmonic(
        [heard[index] for index in order], [usable[index][1] for index in order]
    )
    batches = _batches(sounds, [usable[index] for index in order], signal)
    with ordered_map(partial(_measured, search.band), batches, cores) as results:
        rows = known | dict(zip(order, (row for result in results for row in result), strict=True))
    problems |= {index: "could not be measured" for index, row in rows.items() if not row}
    table = table_of([rows.get(index, {}) for index in range(len(labels))])
    by_start = np.argsort(table["start_s"], kind="stable")
    table["interval_s"][by_start[1:]] = np.diff(table["start_s"][by_start])
    return table | {"problem": np.array([problems.get(i, "") for i in range(len(labels))], str)}


def _filling(label: Label, calls: Columns) -> dict[str, Any] | None:
    """The row of a call that lies within the label and fills it, so that both tables agree."""
    low, high = label.low_hz or 0, label.high_hz or np.inf
    index = int(np.searchsorted(calls["start_s"], label.start_s - _ROUNDING))
    if index == len(calls["start_s"]):
        return None
    row = {name: column[index] for name, column in calls.items()}
    is_within = row["end_s"] <= label.end_s + _ROUNDING
    is_within &= low <= row["low_hz"] * (1 + _ROUNDING) and row["high_hz"] <= high * (1 + _ROUNDING)
    fills = row["duration_s"] >= _FILLED * (label.end_s - label.start_s)
    return row | {"interval_s": np.nan} if is_within and fills else None


def _box(label: Label, search: Search, signal: Signal) -> Box | str:
    """Or why there is none. Without a band of its own, a label has that of the search."""
    first, stop = (round((s - signal.start_s) * signal.rate) for s in (label.start_s, label.end_s))
    span = range(max(first, 0), min(stop, signal.count))
    low = search.band[0] if label.low_hz is None else label.low_hz / signal.rate
    high = min(label.high_hz / signal.rate if label.high_hz else search.band[1], 0.5)
    if first >= signal.count or stop < 0 or (stop == 0 and first < 0):
        is_in_file = label.start_s < signal.file_span[1] and label.end_s > signal.file_span[0]
        return "outside the tracked part" if is_in_file else "outside the recording"
    if len(span) < _FEWEST_SAMPLES:
        return "too short"
    if len(span) > LONGEST_CALL:
        return "too long"
    if low > high or low >= 0.5:
        return "outside the recording's band"
    return span, (low, high)


def _by_chunk(boxes: dict[int, Box], search: Search, signal: Signal) -> Iterator[tuple[Any, ...]]:
    """The search's own chunks, so that a selection stands above the background that a call does."""
    chunks, owned = list(search.chunks()), defaultdict[int, dict[int, Box]](dict)
    starts = [own.start for _, own in chunks]
    for index, box in boxes.items():
        owned[int(np.searchsorted(starts, box[0].start, "right")) - 1][index] = box
    for place, own in sorted(owned.items()):
        need = chunks[place][0]
        stop = max(need.stop, *(span.stop + LONGEST_WINDOW for span, _ in own.values()))
        yield signal.samples.read(need.start, stop).astype(float), need.start, own


def _heard(
    search: Search, samples: np.ndarray, start: int, boxes: dict[int, Box]
) -> dict[int, Sound]:
    scene, found = Scene(samples), {}
    listener = cache(lambda window: Detector(scene, window, search.band, search.rate))
    for index, (span, band) in boxes.items():
        # A box is often drawn from 0 Hz, with no thought for what is down there.
        window = min(window_for(search.count, max(band[0], band[1] / 8)), LONGEST_WINDOW)
        if sound := listener(window).selected(range(span.start - start, span.stop - start), band):
            found[index] = sound.moved(start)
    return found


def _batches(sounds: list[Sound], boxes: list[Box], signal: Signal) -> Iterator[tuple[Any, ...]]:
    """Each selection with its own samples, and with its neighbours."""
    for first in range(0, len(sounds), _BATCH):
        jobs = []
        for index in range(first, min(first + _BATCH, len(sounds))):
            need, (span, band) = needed([sounds[index]], signal.count), boxes[index]
            need = range(min(need.start, span.start), max(need.stop, span.stop))
            near = [sound.moved(-need.start) for sound in sounds[max(index - 2, 0) : index + 3]]
            sound = near.pop(min(index, 2))
            box = range(span.start - need.start, span.stop - need.start), band
            zero_s = signal.start_s + need.start / signal.rate
            jobs.append((signal.samples.read(need.start, need.stop), zero_s, sound, near, box))
        yield jobs, signal.rate


def _measured(band: Band, jobs: list[tuple[Any, ...]], rate: float) -> list[dict[str, Any]]:
    rows = []
    for samples, zero_s, sound, near, box in jobs:
        scene = Scene(samples.astype(float))
        call = Meter(scene, Units(rate, zero_s, scene.unit), band).measured(sound, near, box)
        own = trills([sound], rate).get(0, {}) | {"trill": np.nan}  # the calls' trills have numbers
        rows.append(call.row | own if call else {})
    return rows
