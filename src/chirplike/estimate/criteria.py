"""Criteria for choosing the order; lower is better."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_MAX_LAGS = 10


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


def score(criterion: str, residuals: np.ndarray, parameters: int, floor: float) -> float:
    """The paper's BIC or, for "ar-bic", the same on the innovations of the best autoregression."""
    n, sse = len(residuals), float(residuals @ residuals)
    if criterion == "bic" or sse <= floor:
        return bic(n, max(sse, floor), parameters)
    return min(
        bic(n, max(innovations, floor), parameters) + lags * math.log(n)
        for lags, innovations in enumerate(_innovation_sums(residuals))
    )


def _innovation_sums(residuals: np.ndarray) -> np.ndarray:
    """Sums of squared least-squares innovations for 0, 1, … lags, scaled to n samples."""
    n = len(residuals)
    lags = min(_MAX_LAGS, n // 10)
    windows = sliding_window_view(residuals, lags + 1)
    # Forward and backward predictions together, so that every sample is predicted.
    both = np.vstack([windows[:, ::-1], windows])
    triangle = np.asarray(np.linalg.qr(np.roll(both, -1, axis=1), mode="r"))
    explained = triangle[:, -1] ** 2
    return np.cumsum(explained[::-1])[::-1] * n / len(both)
