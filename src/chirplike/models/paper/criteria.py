"""Criteria for choosing the order; lower is better."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirplike.core.noise.floor import running_floor, tapered_power
from chirplike.core.samples import Sampling
from chirplike.core.spectra import inverse_dft, parts_of

_MAX_LAGS = 10  # enough to follow five resonances of the noise
_HIGHEST_NOISE = 3.5  # times the floor: noise exceeds it in 3% of the bins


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
        n * math.log(max(innovations, floor)) + lags * sampling.parts * math.log(n)
        for lags, innovations in enumerate(_innovation_sums(sampling.kept(residuals)))
    )


def _innovation_sums(residuals: np.ndarray) -> np.ndarray:
    """Sums of squared innovations for 0, 1, … lags, scaled to n samples."""
    n = len(residuals)
    lags = np.arange(min(_MAX_LAGS, n // 10) + 1)
    autocovariance = inverse_dft(_spectrum_without_tones(residuals), n, parts_of(residuals))
    # Row k of the inverse Cholesky factor is the prediction-error filter with k lags.
    filters = np.linalg.inv(np.linalg.cholesky(autocovariance[lags[:, None] - lags]))
    filters /= filters.diagonal()[:, None]
    windows = sliding_window_view(residuals, len(lags))
    # Forward and backward predictions together, so that every sample is predicted.
    both = np.vstack([windows, windows[:, ::-1].conj()])
    aligned = np.array([np.roll(row, lags[-1] - k) for k, row in enumerate(filters)])
    return (np.abs(both @ aligned.T) ** 2).mean(axis=0) * n


def _spectrum_without_tones(residuals: np.ndarray) -> np.ndarray:
    """The periodogram with its peaks cut off, so that no autoregression learns to predict them."""
    power = tapered_power(residuals)
    # A trace of white noise keeps the equations solvable.
    power += 1e-12 * power.mean() + 1e-300
    return np.minimum(power, _HIGHEST_NOISE * running_floor(power, np.iscomplexobj(residuals)))
