"""The picture of a track of calls: every sound in its box, and the loudest calls close up."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from chirplike.audio.events.sound import CALL, ECHO, OUTSIDE
from chirplike.audio.result import TrackResult
from chirplike.report.figures import style
from chirplike.report.figures.spectrogram import MOST_MARKS, draw_band, draw_spectrogram, span_of
from chirplike.report.numbers import counted

_CLOSE_UPS = 3
_WINDOW = 256
_NUMBERS = 36  # that fit side by side
_BOX = ("start_s", "end_s", "low_hz", "high_hz")

Boxes = dict[str, np.ndarray]


def draw_calls(figure: Figure, track: TrackResult) -> str:
    calls = track.tables["calls"].read(names=(*_BOX, "amplitude"))
    count = len(calls["start_s"])
    loudest = np.sort(np.argsort(-calls["amplitude"], kind="stable")[:_CLOSE_UPS])
    grid = figure.add_gridspec(1 + bool(count), max(len(loudest), 1))
    # Sixteen cycles of a usual call, so that a low one shows as a ridge.
    usual = np.median(calls["high_hz"]) if count else np.inf
    window = max(_WINDOW, round(16 * track.sample_rate / usual))
    others = _draw_whole(figure.add_subplot(grid[0, :]), track, calls, window)
    for place, call in enumerate(loudest):
        axes = figure.add_subplot(grid[1, place])
        _draw_close_up(axes, track, {name: calls[name][[call]] for name in _BOX}, call, window)
        style.tidy(axes, "Time (s)", "" if place else "Frequency (kHz)", f"Call {call}")
    return counted(count, "call") + f" and {counted(others, 'other sound')}" * bool(others)


def _draw_whole(axes: Axes, track: TrackResult, calls: Boxes, window: int) -> int:
    """Returns how many other sounds there are."""
    sounds = track.tables["sounds"].read() or {name: np.zeros(0, str) for name in ("verdict",)}
    verdicts = sounds["verdict"]
    highs = calls["high_hz"] if len(calls["high_hz"]) else sounds.get("high_hz", np.zeros(0))
    top = min(1.5 * highs.max(initial=0) or np.inf, track.sample_rate / 2)
    draw_spectrogram(axes, track, span_of(track), top, window, 1e3)
    for label, colour, chosen in (
        ("outside the band", style.GREY, verdicts == OUTSIDE),
        ("other sound", style.PURPLE, ~np.isin(verdicts, (CALL, ECHO, OUTSIDE))),
        ("echo", style.BLUE, verdicts == ECHO),
    ):
        if chosen.any():
            boxes = {name: sounds[name][chosen] for name in _BOX}
            _draw_boxes(axes, boxes, colors=colour, lw=0.6, ls=(0, (2, 1)), label=label)
    _draw_boxes(axes, calls, colors=style.GREEN, lw=0.9, label="call")
    _number(axes, (calls["start_s"] + calls["end_s"]) / 2, track.duration_s)
    style.tidy(axes, "Time (s)", "Frequency (kHz)")
    return int(np.count_nonzero(verdicts != CALL))


def _draw_boxes(axes: Axes, boxes: Boxes, **look: object) -> None:
    if count := len(boxes["start_s"]):
        corners = [("start_s", "low_hz"), ("end_s", "low_hz"), ("end_s", "high_hz")]
        corners += [("start_s", "high_hz"), corners[0]]
        lines = np.array([[boxes[x], boxes[y] / 1e3] for x, y in corners]).transpose(2, 0, 1)
        collection = LineCollection(list(lines[:: -(-count // MOST_MARKS)]))
        collection.set(**look)
        axes.add_collection(collection, autolim=False)


def _number(axes: Axes, times: np.ndarray, duration_s: float) -> None:
    """Above the picture, as many as there is room for."""
    room, shown = duration_s / _NUMBERS * max(len(str(len(times))) / 2, 1), [-1]
    for number, time in enumerate(times):
        if not number or time - times[shown[-1]] >= room:
            shown.append(number)
    if len(times):
        above = axes.secondary_xaxis("top")
        above.set_ticks(times[shown[1:]], [str(number) for number in shown[1:]])
        above.tick_params(labelsize=7, length=2, pad=1, colors=style.GREEN)
        above.spines["top"].set_visible(False)


def _draw_close_up(axes: Axes, track: TrackResult, box: Boxes, call: int, window: int) -> None:
    start, end, low, high = (box[name][0] for name in _BOX)
    first, last = span_of(track)
    times = max(start - 0.3 * (end - start), first), min(end + 0.3 * (end - start), last)
    window = int(np.clip((end - start) * track.sample_rate / 4, 32, window))
    spare = 0.3 * (high - low) + 4 * track.sample_rate / window
    draw_spectrogram(axes, track, times, min(high + spare, track.sample_rate / 2), window, 1e3)
    points = track.tables["frames"]
    own = points.read(*np.searchsorted(points["call"], [call, call + 1]))
    if len(own["time_s"]):
        contour = own["time_s"], own["frequency_hz"] / 1e3
        draw_band(axes, *contour, own["frequency_hz_se"] / 1e3)
        axes.plot(*contour, color=style.VERMILION, lw=1.0, label="fitted frequency")
    else:
        _draw_boxes(axes, box, colors=style.GREEN, lw=0.9)
    axes.set_ylim(bottom=max(low - spare, 0) / 1e3)
    axes.locator_params(axis="x", nbins=3)
    axes.ticklabel_format(useOffset=False)
