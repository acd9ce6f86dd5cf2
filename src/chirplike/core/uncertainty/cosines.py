"""The noise that each parameter sees, where the samples are complex, or not an even series.

An estimate's error is Σ basis·noise. Multiply the basis by a slow cosine, and the same sum over the
residuals is a fresh draw of that error: it sees the same times, the same level and nearly the same
frequencies. The mean square over K cosines is the variance, with about K degrees of freedom
(Müller's estimator). What the fit took from the residuals is put back as in white noise.
"""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from chirplike.core.samples import Sampling

# Lazarus, Lewis, Stock and Watson's 0.4·n^⅔ balances the bias of colour against the variance.
# With fewer than 8, Student's t would widen an interval by over 18%; over 100 gain under 1%.
_COSINES = (8, 100)
_AT_ONCE = 2048  # samples, whose cosines stay in the cache


def cosine_covariance(
    basis: np.ndarray, residuals: np.ndarray, sampling: Sampling
) -> tuple[np.ndarray, np.ndarray]:
    """The covariance of basis·noise for orthonormal rows (P, n), and each row's freedom."""
    (parameters, n), parts = basis.shape, sampling.parts

    def by_sample(values: np.ndarray) -> np.ndarray:
        return values[..., ::2] + values[..., 1::2] if parts > 1 else values

    # The cosines turn where the parameters are determined. Even ones would hardly differ over a
    # tone that dies early, and so give it few independent draws.
    leverage = by_sample(np.einsum("pn,pn->n", basis, basis)) + 1e-300
    angles = np.pi * (np.cumsum(leverage) - leverage / 2) / leverage.sum()
    filled = parts * leverage.sum() ** 2 / (leverage @ leverage + 1e-300)
    filled *= sampling.passband.mean() if sampling.is_filtered else 1
    count = max(min(int(np.clip(0.4 * filled ** (2 / 3), *_COSINES)), n - parameters), 1)
    draws, expected = np.zeros((count, parameters)), np.zeros((parameters, parameters))
    absorbed = np.zeros((parameters, count, parameters))
    moments = np.zeros((parameters, 2 * count + 1))
    for first in range(0, len(angles), _AT_ONCE):
        own = basis[:, (some := slice(parts * first, parts * (first + _AT_ONCE)))]
        cosines = chebvander(np.cos(angles[first : first + _AT_ONCE]), 2 * count).T
        slow = cosines[1 : count + 1]
        draws += np.sqrt(2) * (slow @ by_sample(own * residuals[some]).T)
        expected += own * (count + cosines[2::2].sum(axis=0)).repeat(parts) @ own.T
        moments += by_sample(own**2) @ cosines.T
        for index, row in enumerate(own):
            absorbed[index] += np.sqrt(2) * (slow @ by_sample(own * row).T)
    expected -= absorbed.reshape(parameters, -1) @ absorbed.reshape(parameters, -1).T
    values, vectors = np.linalg.eigh(expected)
    # A direction of which the fit leaves nothing gets a huge but finite variance.
    draws = draws @ (vectors / np.sqrt(np.maximum(values, 1e-12))) @ vectors.T

    # Satterthwaite's, from the draws' covariance in white noise: 2·cos j·cos k = cos(j ± k).
    k = np.arange(1, count + 1)
    grams = moments[:, np.abs(k[:, None] - k)] + moments[:, k[:, None] + k] - absorbed @ absorbed.mT
    dof = np.trace(grams, axis1=1, axis2=2) ** 2 / ((grams**2).sum(axis=(1, 2)) + 1e-300)
    return draws.T @ draws, np.maximum(dof, 1.0)
