"""The noise that each parameter sees, where the samples are complex, or not an even series.

An estimate's error is Σ basis·noise. Multiply the basis by a slow cosine, and the same sum over the
residuals is a fresh draw of that error: it sees the same times, the same level and nearly the same
frequencies. The mean square over K cosines is the variance, with about K degrees of freedom
(Müller's estimator). What the fit took from the residuals is put back as in white noise.
"""

import numpy as np

# Lazarus, Lewis, Stock and Watson's 0.4·n^⅔ balances the bias of colour against the variance.
# With fewer than 8, Student's t would widen an interval by over 18%; over 100 gain under 1%.
_COSINES = (8, 100)


def cosine_covariance(
    basis: np.ndarray, residuals: np.ndarray, share: float = 1.0
) -> tuple[np.ndarray, np.ndarray]:
    """The covariance of basis·noise for orthonormal rows (P, n), and each row's freedom.

    The noise fills that `share` of the spectrum.
    """
    parameters, n = basis.shape
    # The cosines turn where the parameters are determined. Even ones would hardly differ over a
    # tone that dies early, and so give it few independent draws.
    leverage = np.einsum("pn,pn->n", basis, basis) + 1e-300
    angles = np.pi * (np.cumsum(leverage) - leverage / 2) / leverage.sum()
    filled = share * leverage.sum() ** 2 / (leverage @ leverage + 1e-300)
    count = max(min(int(np.clip(0.4 * filled ** (2 / 3), *_COSINES)), n - parameters), 1)
    draws, expected = np.empty((count, parameters)), np.zeros((parameters, parameters))
    absorbed = np.empty((parameters, count, parameters))
    for index in range(count):
        shifted = basis * (np.sqrt(2) * np.cos((index + 1) * angles))
        draws[index], absorbed[:, index] = shifted @ residuals, shifted @ basis.T
        expected += shifted @ shifted.T - absorbed[:, index] @ absorbed[:, index].T
    values, vectors = np.linalg.eigh(expected)
    # A direction of which the fit leaves nothing gets a huge but finite variance.
    draws = draws @ (vectors / np.sqrt(np.maximum(values, 1e-12))) @ vectors.T

    # Satterthwaite's, from the draws' covariance in white noise: 2·cos j·cos k = cos(j ± k).
    squares, k = basis * basis, np.arange(1, count + 1)
    moments = np.stack([squares @ np.cos(q * angles) for q in range(2 * count + 1)], axis=1)
    grams = moments[:, np.abs(k[:, None] - k)] + moments[:, k[:, None] + k] - absorbed @ absorbed.mT
    dof = np.trace(grams, axis1=1, axis2=2) ** 2 / ((grams**2).sum(axis=(1, 2)) + 1e-300)
    return draws.T @ draws, np.maximum(dof, 1.0)
