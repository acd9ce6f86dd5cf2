"""Place an edge that is too sudden for the knots of its contour, however faint the noise."""

import numpy as np

from chirplike.audio.calls.call import EDGE, draws, edges
from chirplike.audio.calls.contour import Contour
from chirplike.models.ridges.baseband import means, scatter
from chirplike.models.ridges.smoothing import Splines, smoothed

# An envelope's rise over one spacing of the knots, and the error of its edge in such spacings, as
# measured on straight, raised-cosine and exponential ramps of every length.
_RISES = 0.0, 0.08, 0.14, 0.22, 0.29, 0.35
_BIAS = 0.0, 0.0, 0.0, 0.0, 0.0, 0.42
_SPREAD = 0.0, 0.003, 0.02, 0.025, 0.05, 0.13
# Noise makes the smoothing widen a call, and its choice uncertain. For an envelope's error as large
# as the edge's level, the posterior is too narrow by the first share of its spread, and lies
# outwards by the second, on the same ramps and on bell shapes.
_WIDER, _INWARDS = 1.2, 0.9
_SIDES = np.array([-0.5, 0, 0.5])
_SUDDEN = 0.25  # a rise from which the edge is fitted again, between closer knots
_REACH, _INTERVALS, _BLOCKS = 2.0, 20, 80  # of that fit; the first in spacings of the contour's


def sharpened(contour: Contour, times: np.ndarray, way: int, peak: np.ndarray) -> np.ndarray:
    """The times of a start (`way` = 1) or an end (−1), for the estimate and its variants."""
    times, splines = times - contour.first, contour.splines
    coefficients = contour.envelope.coefficients
    if not 0 < times[0] < contour.count - 1:  # the call is cut there
        return contour.first + times
    before, here, after = splines.basis(times[0] + splines.spacing * _SIDES)
    rise = abs((after - before) @ coefficients) / peak[0]
    error = np.linalg.norm(here @ contour.envelope.root)
    doubt = min(error / peak[0] / EDGE, 1.0)
    first = max(round(times[0] - _REACH * splines.spacing), 0)
    values = contour.in_phase[first : round(times[0] + _REACH * splines.spacing)]
    block = max(len(values) // _BLOCKS, 1)
    values = means(values, block)
    if rise > _SUDDEN and len(values) >= 2 * _INTERVALS:
        t = block * np.arange(len(values)) + (block - 1) / 2
        finer = Splines(t[-1], _INTERVALS)
        noise = 2 / block * np.interp(contour.first + times[0], contour.ridge.times, contour.noise)
        basis, variance = finer.basis(t), np.maximum(noise, 2 * scatter(values))
        curve = smoothed(basis, values, 1 / variance, 1)
        heights = basis @ curve.variants(draws(finer.size, 4)) / peak
        body = heights[:, 0] > heights[:, 0].max() / 2
        places = edges(heights, body)[(1 - way) // 2]
        if 0 < places[0] < len(t) - 1:
            times, splines = np.interp(places, np.arange(len(t)), t), finer
            rise = (
                np.ptp(finer.at(times[0] + finer.spacing * _SIDES[::2], curve.coefficients))
                / peak[0]
            )
            times = first + times
    bias, spread = (np.interp(rise, _RISES, errors) for errors in (_BIAS, _SPREAD))
    times = (
        times[0] + (times - times[0]) * (1 + _WIDER * doubt) + way * _INWARDS * doubt * times.std()
    )
    errors = np.append(0, draws(2, 5)[:, (1 - way) // 2])
    return contour.first + times + splines.spacing * (way * bias + spread * errors)
