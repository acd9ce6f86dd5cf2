"""Choose the degree of a trend, allowing that red noise wanders too."""

import numpy as np

from chirplike.estimate.significance import ONE_PARAMETER, looks_white
from chirplike.estimate.surroundings import first_order_fit

# What a line gains on one random walk in a hundred, by Dickey and Fuller's distribution.
_ON_A_RANDOM_WALK = 15.0


def best_degree(
    residuals: np.ndarray, spare: int, penalty: float, floor: float, short: bool
) -> int:
    """From the residuals (degrees, n) that each degree from 0 leaves, with `spare` freedom.

    `short` is for a short series with components, where red noise could imitate any trend.
    """
    degrees, n = np.arange(len(residuals)), residuals.shape[1]
    correlations, left = np.transpose([first_order_fit(rest, floor) for rest in residuals])
    if short:
        sums = np.vecdot(residuals, residuals) + floor
        plain = int(np.argmin(spare * np.log(sums) + 2 * ONE_PARAMETER * degrees))
        if plain and looks_white(correlations[plain], n):
            return plain
    # A random walk has no mean to start from, so it is not charged for its first sample.
    logs = np.log(left) + np.log(np.maximum(1 - correlations**2, 1e-15)) / n
    prices = penalty + max(_ON_A_RANDOM_WALK - penalty, 0) * np.maximum(correlations, 0)
    return int(np.argmin(spare * logs + prices * degrees))
