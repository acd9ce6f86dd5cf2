"""The picture of a track: the spectrogram, with what was found drawn over it."""

import numpy as np
from matplotlib.figure import Figure

from chirplike.audio.result import TrackResult
from chirplike.report.figures import style
from chirplike.report.figures.calls import draw_calls
from chirplike.report.figures.spectrogram import (
    BAND,
    MOST_MARKS,
    SKY,
    draw_band,
    draw_spectrogram,
    span_of,
)

HEIGHT = 6.0


def picture(track: TrackResult, figure: Figure | None = None) -> Figure:
    """Draw on `figure`, or on a new one that `pyplot.show` knows of."""
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(style.WIDTH, HEIGHT), layout="constrained")
    draw = {"voice": _draw_voice, "calls": draw_calls, "frames": _draw_frames}[track.follows]
    style.set_title(figure, track.name, draw(figure, track), track.notes)
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        style.legend_below(figure)
    return figure


def _draw_voice(figure: Figure, track: TrackResult) -> str:
    above, below = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    low, high = track.f0_range or (0.0, 0.0)
    frames = track.tables["frames"]
    step = -(-len(frames) // MOST_MARKS)
    time, f0, se = (frames[name][::step] for name in ("time_s", "f0_hz", "f0_hz_se"))
    voiced = f0[np.isfinite(f0)]
    typical = np.median(voiced) if voiced.size else np.sqrt(low * high)
    # Six periods show the harmonics apart.
    top = min(max(6 * typical, 1.2 * voiced.max(initial=0)), track.sample_rate / 2)
    draw_spectrogram(above, track, span_of(track), top, round(6 * track.sample_rate / typical))
    # Lines are for a contour that can be followed by eye.
    crowded = len(frames) > 2000
    for axes in (above, below):
        if crowded:
            axes.vlines(time, f0 - BAND * se, f0 + BAND * se, SKY, lw=0.3, alpha=0.35)
        else:
            draw_band(axes, time, f0, se)
        look = {"ls": "none", "ms": 0.6} if crowded else {"lw": 1.0, "ms": 1.5}
        axes.plot(time, f0, ".", color=style.VERMILION, label="f₀", **{"ls": "-", **look})
    margin = 0.1 * np.ptp(voiced) + 3 * np.nanmedian(se) + 1e-4 * typical if voiced.size else 0
    below.set_ylim((voiced.min() - margin, voiced.max() + margin) if voiced.size else (low, high))
    below.ticklabel_format(axis="y", useOffset=False)
    style.tidy(above, "", "Frequency (Hz)")
    style.tidy(below, "Time (s)", "f₀ (Hz)")
    found = "pitch" if voiced.size else "no voice found"
    return f"{found}, in a range of {low:,.6g} to {high:,.6g} Hz"


def _draw_frames(figure: Figure, track: TrackResult) -> str:
    above, below = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    marks = _strongest_components(track)
    top = min(1.3 * marks["centre_hz"].max(initial=0) or np.inf, track.sample_rate / 2)
    window = round((track.length_s or 0) * track.sample_rate)
    draw_spectrogram(above, track, span_of(track), top, window)
    if marks["centre_s"].size:
        areas = 9 * np.sqrt(marks["amplitude"] / marks["amplitude"].max())
        places = marks["centre_s"], marks["centre_hz"]
        above.scatter(*places, areas, style.VERMILION, lw=0, label="component (larger if louder)")
    frames = track.tables["frames"]
    step = -(-len(frames) // MOST_MARKS)
    explained = 100 * frames["explained_variance"][::step]
    below.plot(frames["time_s"][::step], explained, ".", color=style.BLUE, ms=2, clip_on=False)
    below.set_ylim(0, 100)
    style.tidy(above, "", "Frequency (Hz)")
    style.tidy(below, "Time (s)", "Explained (%)")
    return f"{track.model} model, frame by frame"


def _strongest_components(track: TrackResult) -> dict[str, np.ndarray]:
    """Those within 40 dB of the strongest, and no more than can be drawn."""
    names = ("centre_s", "centre_hz", "amplitude")
    kept = np.zeros((len(names), 0))
    for block in track.tables["components"].blocks():
        zeros = np.zeros(len(block["frame"]))
        kept = np.hstack([kept, np.nan_to_num([block.get(name, zeros) for name in names])])
        kept = kept[:, np.argsort(-kept[-1], kind="stable")[:MOST_MARKS]]
    return dict(zip(names, kept[:, kept[-1] > 0.01 * kept[-1].max(initial=0)], strict=True))
