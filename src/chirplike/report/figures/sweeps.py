"""The spectrogram with each sweep and its interval on it, above that of the residual."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from matplotlib.ticker import ScalarFormatter

from chirplike.core.component import Component
from chirplike.core.quantities import frequency_at
from chirplike.core.samples import Sampling
from chirplike.models.fitting.result import FitResult
from chirplike.models.ridges.follower import powers
from chirplike.report.figures.series import tidy_time, time_axis
from chirplike.report.figures.spectrogram import draw_band
from chirplike.report.figures.style import VERMILION
from chirplike.report.scales import Scale

_COLUMNS, _ROWS, _POINTS = 500, 400, 1000
_RANGE_DB = 70
_HARMONICS_DRAWN = 4
_OCTAVES = 5  # over more, the lower half of an exponential sweep would lie on a linear axis


def draw(above: Axes, below: Axes, fit: FitResult) -> None:
    scale, sampling = Scale.of(fit), fit.sampling
    hertz, tracks = scale.samples / (2 * np.pi), []
    for row, (own, h) in enumerate(fit.solution.rows):
        if h <= _HARMONICS_DRAWN:
            t = own.times(sampling, _POINTS)
            track, errors = frequency_at(fit.solution, row, t)
            track = 2 * np.pi * sampling.cycles(track)
            track[1:][np.abs(np.diff(track)) > np.pi] = np.nan  # where it wraps
            track[own.envelope(sampling, t) < 0.1 * (not own.family.follows_ridges)] = np.nan
            draw_band(above, time_axis(fit, t)[0], hertz * track, hertz * errors)
            above.plot(time_axis(fit, t)[0], hertz * track, color=VERMILION, lw=1, label="fit")
            tracks.append(track)
    sweeps = [own for own in fit.solution.components if own.family.follows_ridges]
    leading = sweeps[0] if fit.leading_sweep is None else fit.solution.rows[fit.leading_sweep][0]
    window, (low, high) = _window(leading, sampling), (np.nanmin(tracks), np.nanmax(tracks))
    is_logarithmic = (
        leading.family.law != "linear" and high > low * 2**_OCTAVES and not sampling.is_complex
    )
    margin = max((high - low) / 6, 8 * np.pi / window)
    rows = np.linspace(
        max(low - margin, -np.pi * sampling.is_complex), min(high + margin, np.pi), _ROWS
    )
    rows = np.geomspace(max(low / 2, 1 / window), rows[-1], _ROWS) if is_logarithmic else rows
    values = (
        fit.placing.placed(fit.samples - fit.trend_at(fit.t)),
        fit.placing.placed(fit.residuals),
    )
    scaled = (sampling.joined(x * sampling.used / fit.solution.problem.scale) for x in values)
    images = [_image(x, window, rows) for x in scaled]
    times = time_axis(fit, np.linspace(sampling.first, sampling.times[-1], images[0].shape[1]))[0]
    top = images[0].max()
    shades = {"vmin": max(top - _RANGE_DB, np.median(images[0]) - 6), "vmax": top + 15}
    for axes, image, title in zip((above, below), images, ("Signal", "Residual"), strict=True):
        places = date2num(times) if times.dtype.kind == "M" else times
        axes.pcolormesh(
            places, hertz * rows, image, cmap="Greys", zorder=0, rasterized=True, **shades
        )
        axes.set(yscale="log" if is_logarithmic else "linear", xlim=places[[0, -1]])
        axes.set_ylim(hertz * rows[0], hertz * rows[-1])
        axes.yaxis.set_major_formatter(ScalarFormatter(useOffset=False))
        unit = scale.unit("alpha") if fit.rate else "cycles/sample"
        tidy_time(axes, fit, f"Frequency ({unit})", title)


def _window(own: Component, sampling: Sampling) -> int:
    """In which it typically crosses about two bins, and a real one has six cycles."""
    t = own.times(sampling, _POINTS)
    track = own.frequency(t)
    rate = np.median(np.abs(np.gradient(track, t))) + 1e-30
    least = 0 if sampling.is_complex else 12 * np.pi / np.abs(track).mean()
    window = np.clip((4 * np.pi / rate) ** 0.5, least, np.ptp(t) / 4)
    return 2 * max(int(window) // 2, 8)


def _image(values: np.ndarray, window: int, rows: np.ndarray) -> np.ndarray:
    """In dB, at those frequencies in radians per sample: (rows, columns)."""
    hop = max(min(len(values) // _COLUMNS, window // 2), len(values) // (8 * _COLUMNS), 1)
    length = 4 << (window - 1).bit_length()
    centres, places = range(0, len(values), hop), rows * length / (2 * np.pi)
    group = max(len(centres) // _COLUMNS, 1)
    bins = np.arange(length if np.iscomplexobj(values) else length // 2 + 1)
    columns = [
        np.interp(
            places % length,
            bins,
            powers(values, centres[x : x + group], window, length).mean(axis=0),
        )
        for x in range(0, len(centres), group)
    ]
    return 10 * np.log10(np.transpose(columns) + 1e-30)
