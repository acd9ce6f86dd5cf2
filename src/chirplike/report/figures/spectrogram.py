"""The spectrogram of any stretch of a track, in constant memory, and the marks on it."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from chirplike.audio.result import TrackResult

BAND = 1.96  # standard errors
SKY = "#56B4E9"  # light enough to show on a loud part of the spectrogram
MOST_MARKS = 20_000  # more would only overprint, and take memory
_COLUMNS = 1000
_ROWS = 400
_RANGE_DB = 70.0
_WINDOWS_AT_ONCE = 256


def draw_spectrogram(
    axes: Axes,
    track: TrackResult,
    times: tuple[float, float],
    top_hz: float,
    window: int,
    hz_per_unit: float = 1.0,
) -> None:
    """`window` counts samples. Where a column spans many windows, it shows their mean power."""
    rate, window = track.sample_rate, min(window, track.n)
    edges = (np.linspace(*times, _COLUMNS + 1) - track.start_s) * rate
    # Padding smooths a picture that would have few rows, up to a bound on the work.
    length = fft.next_fast_len(int(np.clip(_ROWS * rate / top_hz, window, 4 * window)), real=True)
    rows = min(int(top_hz / rate * length) + 2, length // 2 + 1)
    power = np.array(
        [_mean_power(track, start, stop, window, length)[:rows] for start, stop in pairwise(edges)]
    )
    level = 10 * np.log10(np.maximum(power.T / (power.max() or 1.0), 1e-30))
    step = rate / length / hz_per_unit
    axes.imshow(
        level,
        extent=(*times, -step / 2, (rows - 0.5) * step),
        origin="lower",
        aspect="auto",
        cmap="Greys",
        vmin=max(-_RANGE_DB, min(np.median(level) - 3, -30.0)),
        vmax=20.0,  # so that the darkest grey still shows what is drawn on it
    )
    axes.set(xlim=times, ylim=(0, top_hz / hz_per_unit))


def draw_band(axes: Axes, time: np.ndarray, values: np.ndarray, se: np.ndarray) -> None:
    band = values - BAND * se, values + BAND * se
    axes.fill_between(time, *band, color=SKY, alpha=0.8, lw=0, label="95% interval")


def span_of(track: TrackResult) -> tuple[float, float]:
    return track.start_s, track.start_s + track.duration_s


def _mean_power(
    track: TrackResult, start: float, stop: float, window: int, length: int
) -> np.ndarray:
    step = max(window // 2, 1)
    count = max(int((stop - start) / step), 1)
    first = round((start + stop - (count - 1) * step - window) / 2)
    first = max(min(first, track.n - window), 0)
    taper, total = np.hanning(window), np.zeros(length // 2 + 1)
    for done in range(0, count, _WINDOWS_AT_ONCE):
        begin = first + done * step
        end = begin + (min(_WINDOWS_AT_ONCE, count - done) - 1) * step + window
        samples = np.nan_to_num(track.waves["samples"].read(begin, end).astype(float))
        if len(samples) >= window:
            windows = sliding_window_view(samples, window)[::step]
            centred = windows - windows.mean(axis=1, keepdims=True)
            total += (np.abs(fft.rfft(centred * taper, length)) ** 2).sum(axis=0)
    return total / count
