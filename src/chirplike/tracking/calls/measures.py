"""What is reported of a call. Errors come from measuring plausible variants of its fit.

The last axis of every array holds the estimate and then its variants.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.interpolate import BSpline

from chirplike.tracking.calls.contour import Contour
from chirplike.tracking.calls.ridges import Ridge

MEASURES = (
    "start_s",
    "end_s",
    "duration_s",
    "start_hz",
    "end_hz",
    "peak_hz",
    "slope_hz_per_s",
    "low_hz",
    "high_hz",
    "centre_s",
    "centre_hz",
    "amplitude",
)
POINT_MEASURES = ("frequency_hz", "amplitude")

_EDGE = 0.1  # of the peak amplitude: the customary −20 dB
_BODY = 0.3  # a dip between two parts as loud as this does not end the call
_VAGUE = 0.005  # of the frequency; a call at the limit of detection is known five times better
_VARIANTS = 200  # which gives a standard error to 5%
_GRID = 512
_CONTOUR_POINTS = 33
_SPECTRUM_VALUES = 2**18  # at once


@dataclass(frozen=True)
class Call:
    row: dict[str, float]
    points: dict[str, np.ndarray]
    reaches_ends: tuple[bool, bool]  # whether it is still loud at its first and its last sample

    @property
    def is_tonal(self) -> bool:
        """A ringing click or a rustle can make a narrow ridge, but has no definite frequency."""
        return bool(np.median(self.points["frequency_hz_se"]) < _VAGUE * self.row["centre_hz"])


def measure(contour: Contour, ridge: Ridge, rate: float, zero_s: float, unit: float) -> Call:
    """`zero_s` is the time of the ridge's sample 0, and a sample of 1 stands for `unit`."""
    splines, random = contour.splines, np.random.default_rng(0)
    envelope, phase = (
        splines.curve(curve.variants(random.standard_normal((_VARIANTS, splines.size))))
        for curve in (contour.envelope, contour.phase)
    )
    t = np.linspace(0, contour.count - 1, _GRID)
    heights, hz = np.abs(envelope(t)), phase(t, 1) * rate / (2 * np.pi)
    on_ridge = (t >= ridge.times[0] - contour.first) & (t <= ridge.times[-1] - contour.first)
    peak = heights[on_ridge].max(axis=0)
    body = on_ridge & (heights[:, 0] >= _BODY * peak[0])
    edges = np.array([_onset(heights / peak, body), _onset(heights[::-1] / peak, body[::-1])])
    edges[1] = _GRID - 1 - edges[1]
    smear = _smear(heights[:, 0] / peak[0], edges[:, 0], splines.spacing / t[1])
    # It moves both edges outwards, so its effects on the duration add.
    shifts = np.outer(smear * [-1, 1], np.r_[0, random.standard_normal(_VARIANTS)])
    start, end = np.clip(edges + shifts, 0, _GRID - 1)

    index = np.arange(_GRID)[:, None]
    inside = (index > start) & (index < end)
    start_hz, end_hz = _at(hz, start), _at(hz, end)
    visited = np.vstack([np.where(inside, hz, start_hz), end_hz])
    low, high = visited.min(axis=0), visited.max(axis=0)
    peak_hz = rate * _spectral_peak(envelope, phase, t[-1], low[0] / rate, high[0] / rate)
    # The spectrum of a level sweep peaks at a ripple beside one edge, and moves with that edge.
    nearer = np.argmin(np.abs([start_hz[0], end_hz[0]] - peak_hz[0]))
    peak_hz += shifts[nearer] * np.median(np.abs(np.gradient(hz[:, 0]))[inside[:, 0]])
    first_s, step_s, energy = zero_s + contour.first / rate, t[1] / rate, heights**2 * inside
    values = {
        "start_s": first_s + start * step_s,
        "end_s": first_s + end * step_s,
        "duration_s": (end - start) * step_s,
        "start_hz": start_hz,
        "end_hz": end_hz,
        "peak_hz": peak_hz,
        "slope_hz_per_s": (end_hz - start_hz) / ((end - start) * step_s),
        "low_hz": low,
        "high_hz": high,
        "centre_s": first_s + step_s * (index * energy).sum(axis=0) / energy.sum(axis=0),
        "centre_hz": (hz * energy).sum(axis=0) / energy.sum(axis=0),
        "amplitude": peak * unit,
    }
    along = np.linspace(start[0], end[0], _CONTOUR_POINTS) * t[1]
    points = {
        "frequency_hz": phase(along, 1) * rate / (2 * np.pi),
        "amplitude": np.abs(envelope(along)) * unit,
    }
    return Call(
        {name: float(x) for name, x in _with_errors(values).items()} | {"snr_db": ridge.snr_db},
        {"time_s": first_s + along / rate, **_with_errors(points)},
        (bool(start[0] <= 0), bool(end[0] >= _GRID - 1)),
    )


def _with_errors(values: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    found = {}
    for name, x in values.items():
        found[name] = x[..., 0]
        found[f"{name}_se"] = np.sqrt(np.mean((x[..., 1:] - x[..., :1]) ** 2, axis=-1))
    return found


def _onset(heights: np.ndarray, body: np.ndarray) -> np.ndarray:
    """Where each envelope, whose peak is 1, last rises through the edge's level before the body."""
    index = np.arange(_GRID)[:, None]
    last = np.where((heights < _EDGE) & (index < body.argmax()), index, -1).max(axis=0)
    below, above = (_at(heights, np.maximum(last, 0) + step) for step in (0, 1))
    crossing = last + np.clip((_EDGE - below) / np.maximum(above - below, 1e-12), 0, 1)
    return np.where(last < 0, 0.0, crossing)


def _smear(height: np.ndarray, edges: np.ndarray, spacing: float) -> np.ndarray:
    """A spline spreads an abrupt edge over the spacing of its knots, however faint the noise."""
    before, after = (np.interp(edges + way * spacing / 2, range(_GRID), height) for way in (-1, 1))
    return np.abs(after - before) * spacing * (edges > 0) * (edges < _GRID - 1)


def _at(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Each column, interpolated at its own place."""
    row, columns = np.minimum(places.astype(int), _GRID - 2), np.arange(values.shape[1])
    left, right = values[row, columns], values[row + 1, columns]
    return left + (places - row) * (right - left)


def _spectral_peak(
    envelope: BSpline, phase: BSpline, length: float, low: float, high: float
) -> np.ndarray:
    """The frequency of most energy, from as few samples as the call's bandwidth needs."""
    middle, count = (low + high) / 2, int(min(1.5 * (high - low), 1.0) * length) + 128
    t, step = np.linspace(0, length, count, retstep=True)
    width = fft.next_fast_len(4 * count)
    batch, peaks = max(_SPECTRUM_VALUES // width, 1), []
    for first in range(0, 1 + _VARIANTS, batch):
        heights, angles = (
            BSpline(curve.t, curve.c[:, first : first + batch], curve.k)(t).T
            for curve in (envelope, phase)
        )
        angles = (angles - 2 * np.pi * middle * t).astype(np.float32)
        shifted = heights.astype(np.float32) * (np.cos(angles) + 1j * np.sin(angles))
        spectra = np.abs(fft.fft(shifted, width))
        top = spectra.argmax(axis=1)
        around = (top[:, None] + [-1, 0, 1]) % width
        left, centre, right = np.take_along_axis(spectra, around, axis=1).astype(float).T
        bins = top + (right - left) / (2 * (2 * centre - left - right) + 1e-30)
        peaks.append(middle + ((bins / width + 0.5) % 1 - 0.5) / step)
    return np.concatenate(peaks)
