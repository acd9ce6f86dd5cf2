"""Scans at any times and weights, by the non-uniform FFT."""

import math

import numpy as np

from chirplike.core.nufft import fourier_sums
from chirplike.core.samples import Sampling
from chirplike.core.spectra import parts_of
from chirplike.models.scans.gain import GainForm

# Points to a resolution cell. Half a step then keeps 90% of a peak, even if all the samples are at
# the two ends, and a parabola through three points gives back nearly all the rest.
_OVERSAMPLING = 5
MOST_STARTS = 8  # room for the daily and yearly aliases of a peak, on both sides
CONTENDING = 0.8  # share of the highest gain from which a peak may still win
_DISTINCT = 1e-4  # a wave whose variance is below this share of its power is a constant
_MODES_AT_ONCE = 2**18


def peaks(
    residuals: np.ndarray,
    sampling: Sampling,
    abscissa: np.ndarray,
    rates: tuple[float, float],
    constant: bool,
    share: float = CONTENDING,
) -> tuple[np.ndarray, np.ndarray]:
    """The rates, in order, at which a phase of rate·abscissa fits best, and their gains.

    They are the local maxima within `rates` that gain at least `share` of the highest. With
    `constant`, the mean is fitted afresh at each. `residuals` are whitened.
    """
    offsets, roots = abscissa[:: sampling.parts] - abscissa[0], sampling.roots[:: sampling.parts]
    step = 2 * np.pi / (_OVERSAMPLING * offsets[-1])
    first, last = math.ceil(rates[0] / step), math.floor(rates[1] / step)
    if last <= first:
        first = last = round(sum(rates) / 2 / step)
    found = []
    size = max(_MODES_AT_ONCE, sampling.n)
    for start in range(first, last + 1, size):
        # A neighbour on each side; those outside the band count as zero.
        keys = np.arange(start - 1, min(start + size, last + 1) + 1)
        gains = _gains(step * offsets, sampling.joined(residuals), roots, keys, constant)
        gains[(keys < first) | (keys > last)] = 0.0
        left, top, right = gains[:-2], gains[1:-1], gains[2:]
        high = np.flatnonzero((top >= np.maximum(left, right)) & (top >= share * top.max()))
        left, top, right = left[high], top[high], right[high]
        bend = np.where(left * right > 0, 2 * top - left - right, 0.0)
        shift = np.divide(right - left, 2 * bend, out=np.zeros(len(high)), where=bend > 0)
        found.append([(start + high + shift) * step, top + bend * shift**2 / 2])
    places, heights = np.hstack(found)
    kept = heights >= share * heights.max()
    return places[kept], heights[kept]


def _gains(
    phases: np.ndarray, residuals: np.ndarray, roots: np.ndarray, keys: np.ndarray, constant: bool
) -> np.ndarray:
    """Exact for weights. A filter only scales and shifts a tone, so it serves for colour too."""
    weights, weighted = roots * roots, roots * residuals
    total, span = float(weights.sum()), (int(keys[0]), len(keys))
    sums, means = fourier_sums(phases, np.stack([weighted, weights]), *span)
    # Over I and Q together, the cos and sin columns are orthogonal at every rate.
    is_real, power = np.isrealobj(residuals), np.full(len(keys), total)
    gram = fourier_sums(2 * phases, weights, *span) if is_real else np.zeros(len(keys), complex)
    if constant:
        sums -= means * (weighted.sum() / total)
        gram -= is_real * means * means / total
        power -= (means.real**2 + means.imag**2) / total
        power[power < _DISTINCT * total] = 0.0
    return GainForm.of(gram, power * parts_of(residuals)).gains(sums.real, -sums.imag)
