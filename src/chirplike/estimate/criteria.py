"""Criteria for choosing the order; lower is better."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirplike.core.samples import Sampling

_MAX_LAGS = 10
_MEDIAN_BINS = 31  # several times the width of a line
_HIGHEST_NOISE = 5  # times the median: noise exceeds it in 2⁻⁵ of the bins


def rounding_floor(y: np.ndarray) -> float:
    """The sum of squares that rounding alone leaves after an exact fit.

    Both the samples, offset included, and phases of order n² are rounded.
    """
    n, eps = len(y), np.finfo(float).eps
    level = max(4 * eps * np.abs(y).max(), max(1e-10, 8 * eps * n * n) * np.ptp(y))
    return float(n * level**2)


def bic(n: int, sse: float, parameters: int) -> float:
    """The paper's BIC. Its penalty is twice the textbook one."""
    return n * math.log(sse) + 2 * parameters * math.log(n)


def score(
    criterion: str, residuals: np.ndarray, sampling: Sampling, parameters: int, floor: float
) -> float:
    """The paper's BIC or, for "ar-bic", the same on the innovations of the best autoregression.

    Where samples are missing, its lags count those that there are.
    """
    n, sse, penalty = sampling.count, float(residuals @ residuals), parameters * sampling.penalty
    if criterion == "bic" or sse <= floor:
        return n * math.log(max(sse, floor)) + penalty
    return penalty + min(
        n * math.log(max(innovations, floor)) + lags * math.log(n)
        for lags, innovations in enumerate(_innovation_sums(residuals[sampling.used]))
    )


def _innovation_sums(residuals: np.ndarray) -> np.ndarray:
    """Sums of squared innovations for 0, 1, … lags, scaled to n samples."""
    n = len(residuals)
    lags = np.arange(min(_MAX_LAGS, n // 10) + 1)
    autocovariance = np.fft.irfft(_spectrum_without_tones(residuals), n)[lags]
    # Row k of the inverse Cholesky factor is the prediction-error filter with k lags.
    filters = np.linalg.inv(np.linalg.cholesky(autocovariance[np.abs(lags[:, None] - lags)]))
    filters /= filters.diagonal()[:, None]
    windows = sliding_window_view(residuals, len(lags))
    # Forward and backward predictions together, so that every sample is predicted.
    both = np.vstack([windows, windows[:, ::-1]])
    aligned = np.array([np.roll(row, lags[-1] - k) for k, row in enumerate(filters)])
    return ((both @ aligned.T) ** 2).mean(axis=0) * n


def _spectrum_without_tones(residuals: np.ndarray) -> np.ndarray:
    """The periodogram with its peaks cut off, so that no autoregression learns to predict them.

    A running median follows slopes and the edge of an empty band, and passes over a line.
    """
    from scipy.ndimage import median_filter

    n = len(residuals)
    # The outer quarters are tapered, or leakage would fill an empty band.
    from_end = np.minimum(np.arange(1, n + 1), np.arange(n, 0, -1))
    taper = np.sin(np.pi / 2 * np.minimum(4 * from_end / n, 1)) ** 2
    power = np.abs(np.fft.rfft(residuals * taper)) ** 2
    # A trace of white noise keeps the equations solvable.
    power += 1e-12 * power.mean() + 1e-300
    surroundings = median_filter(power, min(_MEDIAN_BINS, n // 4 | 1), mode="nearest")
    return np.minimum(power, _HIGHEST_NOISE * surroundings)
