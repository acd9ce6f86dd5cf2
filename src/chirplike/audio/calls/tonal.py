"""Read a tonal call's measures off the contours of its notes."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from chirplike.audio.calls.call import EDGE, VARIANTS, Call, Units, at, draws, edges, with_errors
from chirplike.audio.calls.contour import Contour
from chirplike.audio.calls.sharp_edges import sharpened
from chirplike.core.spectra import usual_length
from chirplike.models.ridges.baseband import phasors

_BODY = 0.3  # of a note's peak: a dip between two parts as loud as this does not end the call
# Shares of the envelope that a spline misses: in a smooth stretch, and beside the sudden edges
# that decide between a spectrum's ripples.
_MISFIT, _RIPPLE_MISFIT = 0.003, 0.006
_VAGUE = 0.01  # of the frequency; a call at the limit of detection is known five times better
_GRID = 144  # points of each contour
_CALM = 9  # of those points: two spacings of the knots
_CONTOUR_POINTS = 33
_SPECTRUM_VALUES = 2**18  # at once


class _Variants(NamedTuple):
    """The coefficients of a contour's estimate and of its variants."""

    contour: Contour
    envelope: np.ndarray
    phase: np.ndarray

    def with_misfit(self, share: float, key: int) -> "_Variants":
        envelope = self.envelope.copy()
        envelope[:, 1:] *= 1 + share * draws(len(envelope), key).T
        return self._replace(envelope=envelope)


def measure_tonal(
    contours: list[Contour],
    whole: Callable[[np.ndarray, np.ndarray], np.ndarray],
    within: range,
    units: Units,
) -> Call:
    """`contours` are in order of time, and do not overlap. The edges stay `within`.

    They are those of the `whole` call's envelope, given times and the contours' heights there.
    """
    rate, notes = units.rate, []
    for c in contours:
        envelope, phase = (
            x.variants(draws(c.splines.size, i)) for i, x in enumerate([c.envelope, c.phase])
        )
        notes.append(_Variants(c, envelope, phase).with_misfit(_MISFIT, 2))
    t = np.concatenate([c.first + np.linspace(0, c.count - 1, _GRID) for c in contours])
    own, cycles = _along(notes, t)
    heights = whole(t, own)
    hz, index, steps = rate * cycles, np.arange(len(t)), np.gradient(t)
    ridges = [(t >= c.ridge.times[0]) & (t <= c.ridge.times[-1]) for c in contours]
    # A spline overshoots after a sudden rise, for about one spacing of its knots.
    calm = [ndimage.uniform_filter1d(x, _CALM, axis=0) for x in (heights, own)]
    peak, amplitude = (x[np.any(ridges, axis=0)].max(axis=0) for x in calm)
    levels = heights[:, 0] / peak[0]
    body = np.any([on & (levels >= max(_BODY * levels[on].max(), 1.2 * EDGE)) for on in ridges], 0)
    rough = np.interp(edges(heights / peak, body), index, t)
    owners = np.searchsorted([contour.first for contour in contours[1:]], rough[:, 0], "right")
    shares = np.interp(rough[:, 0], t, calm[1][:, 0]) / np.interp(rough[:, 0], t, calm[0][:, 0])
    sharp = [
        sharpened(contours[owner], times, way, share * peak)
        for owner, times, way, share in zip(owners, rough, (1, -1), shares, strict=True)
    ]
    start, end = places = np.interp(np.clip(sharp, within.start, within.stop), t, index)

    inside = (index[:, None] > start) & (index[:, None] < end)
    if not inside[:, 0].any() or not np.isfinite(places).all():
        raise ValueError("no part of the contour lies within the limits")
    start_hz, end_hz = at(hz, start), at(hz, end)
    # Between two notes there is no frequency.
    is_heard = inside & (_between_notes(ridges) < 1)[:, None] & (levels > EDGE / 2)[:, None]
    visited = np.vstack([np.where(is_heard, hz, start_hz), end_hz])
    low, high = visited.min(axis=0), visited.max(axis=0)
    if np.mean((x := hz[inside[:, 0]][::4]).std(axis=1) > _VAGUE * x[:, 0]) > 0.5:
        raise ValueError("the contour is too vague to be one")
    rippled = [note.with_misfit(_RIPPLE_MISFIT, 3) for note in notes]
    peak_hz = rate * _spectral_peak(rippled, low[0] / rate, high[0] / rate)
    # The spectrum of a level sweep peaks at a ripple beside one edge, and moves with that edge.
    nearer = np.argmin(np.abs([start_hz[0], end_hz[0]] - peak_hz[0]))
    slope = np.sort(np.abs(np.diff(hz[:, 0], prepend=0))[inside[:, 0]])[inside[:, 0].sum() // 2]
    moves = (places - np.interp(rough, t, index))[nearer]
    peak_hz += (moves - moves[0]) * slope
    energy = heights**2 * inside * steps[:, None]
    first, last = np.interp([start, end], index, t)
    values = {
        "start_s": units.seconds(first),
        "end_s": units.seconds(last),
        "duration_s": (last - first) / rate,
        "start_hz": start_hz,
        "end_hz": end_hz,
        "peak_hz": peak_hz,
        "slope_hz_per_s": (end_hz - start_hz) / (last - first) * rate,
        "low_hz": low,
        "high_hz": high,
        "centre_s": units.seconds(t @ energy / energy.sum(axis=0)),
        "centre_hz": (hz * energy).sum(axis=0) / energy.sum(axis=0),
        "amplitude": amplitude * units.amplitude,
    }
    along = np.linspace(first[0], last[0], _CONTOUR_POINTS)
    heights, cycles = _along(notes, along)
    is_silent = np.interp(along, t, _between_notes(ridges) * (levels < EDGE)) > 0
    cycles[is_silent] = np.nan
    points = with_errors({"frequency_hz": rate * cycles, "amplitude": heights * units.amplitude})
    row = {name: float(value) for name, value in with_errors(values).items()}
    return Call(row, first[0], last[0], {"time_s": units.seconds(along), **points}, _sum(contours))


def _along(notes: list[_Variants], t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The heights and the frequencies at rising times."""
    heights, cycles = [], []
    seams = [0, *t.searchsorted([note.contour.first for note in notes[1:]]), len(t)]
    for (contour, envelope, phase), (first, stop) in zip(notes, pairwise(seams), strict=True):
        own = (t[first:stop] - contour.first).clip(0, contour.count - 1)
        heights.append(np.maximum(contour.splines.basis(own) @ envelope, 0))
        cycles.append(contour.splines.basis(own, slopes=True) @ phase / (2 * np.pi))
    return np.concatenate(heights), np.concatenate(cycles)


def _between_notes(ridges: list[np.ndarray]) -> np.ndarray:
    """1 where the grid lies after one ridge and before the next, and 0 elsewhere."""
    on = np.any(ridges, axis=0)
    return (~on & np.maximum.accumulate(on) & np.maximum.accumulate(on[::-1])[::-1]).astype(float)


def _sum(contours: list[Contour]) -> tuple[int, np.ndarray]:
    first = contours[0].first
    waveform = np.zeros(contours[-1].first + contours[-1].count - first)
    for contour in contours:
        waveform[contour.first - first :][: len(contour.waveform)] = contour.waveform
    return first, waveform


def _highest(spectra: np.ndarray) -> np.ndarray:
    """The place of each row's peak. Ripples may be so alike that only their true tops tell."""
    near = np.flatnonzero((spectra > 0.9 * spectra.max(axis=1, keepdims=True)).any(axis=0))
    left, centre, right = (spectra[:, (near + way) % spectra.shape[1]] for way in (-1, 0, 1))
    is_top = (centre >= left) & (centre >= right)
    shifts = np.where(is_top, (right - left) / (2 * (2 * centre - left - right) + 1e-30), 0)
    best = np.argmax(centre + shifts * (right - left) / 4, axis=1)
    return near[best] + shifts[np.arange(len(best)), best].astype(float)


def _spectral_peak(notes: list[_Variants], low: float, high: float) -> np.ndarray:
    """The frequency of most energy, from as few samples as the call's bandwidth needs."""
    first, last = notes[0].contour, notes[-1].contour
    length = last.first + last.count - 1 - first.first
    middle, count = (low + high) / 2, int(min(1.3 * (high - low), 1.0) * length) + 64
    t, step = np.linspace(first.first, first.first + length, count, retstep=True)
    width = usual_length(2 * count)
    batch, peaks = max(_SPECTRUM_VALUES // width, 1), []
    for done in range(0, 1 + VARIANTS, batch):
        some = slice(done, min(done + batch, 1 + VARIANTS))
        shifted = np.zeros((some.stop - done, count), np.complex64)
        for contour, envelope, phase in notes:
            own = slice(*np.searchsorted(t, [contour.first, contour.first + contour.count]))
            basis = contour.splines.basis(t[own] - contour.first).T
            carrier = phasors(phase[:, some].T @ basis - 2 * np.pi * middle * t[own])
            shifted[:, own] = (envelope[:, some].T @ basis).astype(np.float32) * carrier
        peaks.append(_highest(np.abs(fft.fft(shifted, width))))
    return middle + ((np.concatenate(peaks) / width + 0.5) % 1 - 0.5) / step
