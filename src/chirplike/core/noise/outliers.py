"""Samples that noise does not explain, judged by their residuals, and samples that are clipped."""

import math

import numpy as np

from chirplike.core.noise.weights import local_variance

# With half the sum of squares, outliers cost as much precision as losing half the record would.
DOMINANT_SHARE = 0.5
# Most fits are spared the search for outliers: no residual is 4 σ, which is 6 times the median.
_WORTH_A_LOOK = 6
_FALSE_ALARM = 0.01  # the share of clean records that may lose a sample
_MEDIAN_TO_SIGMA = 1.4826  # of the sizes of normal noise
# A first look is rough, since the median of a few dozen is off by a fifth. Each is judged again.
_SUSPECT = 4.0
_LEAST_WINDOW = 31  # those few dozen
_MOST_MEDIANS = 1024  # between them the level is interpolated, which bounds the time
# Beyond this share they are no exceptions, and the median that would expose them is itself moved.
_MOST_SHARE = 1 / 3
# A rounded, noiseless sine dwells on its top level at most 3 times as long as on the next three.
_PILE_UP = 4


def outlying(residuals: np.ndarray, parameters: int, floor: float) -> np.ndarray:
    """Which of the residuals stand out from the noise at their own time.

    `floor` is the sum of squares that rounding leaves.
    """
    from scipy.special import stdtrit

    n, sizes = len(residuals), np.abs(residuals)
    least = math.sqrt(floor / n)
    found = suspects(residuals, least)
    for _ in range(2):
        spare = n - int(found.sum()) - parameters
        if spare < 1 or not found.any():
            return np.zeros(n, bool)
        variance, resting_on = local_variance(residuals, ~found)
        sigma = np.sqrt(variance * (1 + parameters / spare)) + least
        found = sizes > -stdtrit(min(spare, resting_on), _FALSE_ALARM / (2 * n)) * sigma
    return found if found.mean() <= _MOST_SHARE else np.zeros(n, bool)


def share_of_outliers(residuals: np.ndarray, parameters: int, floor: float) -> float:
    """Of the sum of squares."""
    if np.abs(residuals).max() <= _WORTH_A_LOOK * np.median(np.abs(residuals)):
        return 0.0
    return float(
        np.sum(residuals[outlying(residuals, parameters, floor)] ** 2) / (residuals @ residuals)
    )


def suspects(residuals: np.ndarray, least: float = 0.0) -> np.ndarray:
    """Those far above the running median of the sizes. A burst that fills the window is not."""
    n, sizes = len(residuals), np.abs(residuals)
    width = min(max(_LEAST_WINDOW, 2 * math.isqrt(n) + 1), n)
    starts = np.unique(np.linspace(0, n - width, min(n, _MOST_MEDIANS)).astype(int))
    medians = np.median(sizes[starts[:, None] + np.arange(width)], axis=1)
    sigma = _MEDIAN_TO_SIGMA * np.interp(np.arange(n), starts + (width - 1) / 2, medians)
    found = sizes > _SUSPECT * (sigma + least)
    return found if found.mean() <= _MOST_SHARE else np.zeros(n, bool)


def clipping_levels(values: np.ndarray) -> tuple[float, float]:
    """The lowest and the highest value if samples pile up there, and otherwise ±∞."""
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) < 8:  # too coarse to tell a pile from a level
        return -math.inf, math.inf
    # A floor at zero, as in counts or rainfall, is no instrument's limit.
    low = levels[0] if levels[0] and counts[0] > _PILE_UP * counts[1:4].mean() else -math.inf
    high = levels[-1] if counts[-1] > _PILE_UP * counts[-4:-1].mean() else math.inf
    return float(low), float(high)
