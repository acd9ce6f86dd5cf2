"""Starts for a chirplet: dechirped FFTs under Gaussian windows of every width and place.

Each width tries the same few rates, in units of its own 1/width². A sweep too fast for one width
is within reach of a shorter one, from which refinement lengthens it. So a scan costs n·log²n.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirplike.models.scans.gridded import Gridded
from chirplike.models.scans.scan import fft_in_place

# In units of the Gaussian's standard deviation. Half a step in any one of them, or in the
# width, keeps at least three quarters of a chirplet's gain.
_HOP, _REACH, _FFT_LENGTH = 1.5, 3, 8
_RATES = np.arange(-8.0, 9.0)
_NARROWEST = 4  # samples
_LEAST_SAMPLES = 3  # under a window: two would be fitted exactly at any frequency


def chirplet_starts(gridded: Gridded, count: int) -> dict[str, np.ndarray]:
    """The best point at each of the `count` best widths, best first."""
    y = gridded.values
    single = (y / (np.abs(y).max() or 1.0)).astype(
        np.complex64 if y.dtype == complex else np.float32
    )
    widths = _NARROWEST * 2 ** np.arange((len(y) // _NARROWEST).bit_length())
    found = [_best_at(single, gridded, int(width)) for width in widths]
    best = np.array([start for _, start in sorted(found, key=lambda pair: -pair[0])[:count]])
    return dict(zip(("alpha", "beta", "lambda2", "origin"), best.T, strict=True))


def _best_at(y: np.ndarray, gridded: Gridded, width: int) -> tuple[float, np.ndarray]:
    """The highest gain at one width, and its rates."""
    n, length = len(y), _FFT_LENGTH * width
    hop, reach = round(_HOP * width), min(_REACH * width, n)
    centres = np.arange((n - 1) // 2 % hop, n, hop)
    window, atoms = _atoms(width, reach)

    def framed(values: np.ndarray) -> np.ndarray:
        return sliding_window_view(np.pad(values, reach), len(window))[centres]

    held = framed(gridded.counts) @ window**2
    centres = centres[held >= min(_LEAST_SAMPLES, held.max())]
    dechirped = np.zeros((len(_RATES), len(centres), length), np.complex64)
    np.multiply(atoms[:, None], framed(y), out=dechirped[..., : len(window)])
    # Less than a cycle from zero or the Nyquist frequency, cos and sin cannot be told apart.
    edge = 0 if np.iscomplexobj(y) else max(_FFT_LENGTH // 3, length // n)
    sums = np.abs(fft_in_place(dechirped)[..., edge : length // 2 - edge + 1 if edge else None])
    sums /= np.sqrt(framed(gridded.weights.astype(np.float32)) @ window**2 / 2 + 1e-30)[:, None]
    rate, frame, bin_ = np.unravel_index(sums.argmax(), sums.shape)
    alpha, beta = (
        math.remainder(2 * np.pi * (bin_ + edge) / length, 2 * np.pi),
        _RATES[rate] / width**2,
    )
    rates = np.array([alpha, beta, -0.5 / width**2, centres[frame] + 1])
    return float(sums.max()) ** 2, rates


@lru_cache(maxsize=16)
def _atoms(width: int, reach: int) -> tuple[np.ndarray, np.ndarray]:
    squares = (np.arange(-reach, reach + 1) / width) ** 2
    window = np.exp(-squares / 2)
    atoms = window * np.exp(-1j * _RATES[:, None] * squares)
    return window.astype(np.float32), atoms.astype(np.complex64)
