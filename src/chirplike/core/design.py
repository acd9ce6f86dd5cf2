"""The one design matrix and the one Jacobian. `components` explains the shapes."""

from functools import lru_cache

import numpy as np

from chirplike.core.components import (
    RATE_POWERS,
    Estimate,
    Kind,
    envelopes,
    local_times,
    phases,
    phasors,
    time_powers,
)


def design_matrix(rates: np.ndarray, n: int, terms: int, harmonics: int = 1) -> np.ndarray:
    """Rows cos φ₁, sin φ₁, cos φ₂, … under their envelopes, then the trend: (B, 2kH + terms, n)."""
    count, k, width = rates.shape
    if width == 2:
        first = turning = phasors(rates, n)
    else:
        first = np.exp(1j * phases(rates, time_powers(n)[0]))
        turning = first * envelopes(rates, n)
    waves = 2 * k * harmonics
    design = np.empty((count, waves + terms, n))
    for index in range(harmonics):
        if index:
            turning = turning * first
        design[:, 2 * index : waves : 2 * harmonics] = turning.real
        design[:, 2 * index + 1 : waves : 2 * harmonics] = turning.imag
    design[:, waves:] = _window_trend(n, terms)
    return design


def trend_rows(t: np.ndarray, n: int, terms: int) -> np.ndarray:
    """Powers 0, 1, … of a time that runs from −1 to 1 over the window: (terms, len(t))."""
    return np.vander((2 * t - (n + 1)) / n, terms, increasing=True).T


@lru_cache(maxsize=8)
def _window_trend(n: int, terms: int) -> np.ndarray:
    return trend_rows(time_powers(n)[0], n, int(terms))


def fitted_trend(y: np.ndarray, terms: int) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients of `trend_rows` that fit y best, and their polynomial."""
    rows = _window_trend(len(y), terms)
    coefficients = np.linalg.lstsq(rows.T, y)[0] if terms > 1 else np.full(int(terms), y.mean())
    return coefficients, coefficients @ rows


def row_sums(design: np.ndarray, coefficients: np.ndarray, k: int) -> np.ndarray:
    """Each row's harmonics, weighted by `coefficients` (B, k·H, 2) and added: (B, k, 1, n)."""
    count, partials, _ = coefficients.shape
    width = 2 * partials // max(k, 1)
    waves = design[:, : 2 * partials].reshape(count, k, width, design.shape[2])
    return coefficients.reshape(count, k, 1, width) @ waves


@lru_cache(maxsize=256)
def harmonic_numbers(k: int, harmonics: int) -> np.ndarray:
    """h for each of the k·H amplitudes, as a column. Shared: do not write to it."""
    return (np.arange(k * harmonics) % harmonics + 1.0)[:, None]


def rate_jacobian(
    design: np.ndarray, amplitudes: np.ndarray, weights: np.ndarray, phase_rates: int
) -> np.ndarray:
    """Derivatives of the signal, (B, k·d, n), along d moves of each row of rates.

    The first `phase_rates` moves add `weights` (B, k, d, n) to the phase, and the rest add them to
    the logarithm of the envelope.
    """
    count, k, d, n = weights.shape
    quarter_turned = amplitudes[..., ::-1] * [1.0, -1.0]
    if amplitudes.shape[1] > k:
        quarter_turned *= harmonic_numbers(k, amplitudes.shape[1] // k)
    jacobian = weights * row_sums(design, quarter_turned, k)
    if phase_rates < d:
        jacobian[:, :, phase_rates:] = weights[:, :, phase_rates:] * row_sums(design, amplitudes, k)
    return jacobian.reshape(count, k * d, n)


def jacobian(estimate: Estimate, terms: int) -> np.ndarray:
    """The signal's derivatives by the amplitudes, the trend and the free rates: (B, P, n)."""
    n = estimate.residuals.shape[1]
    design = design_matrix(estimate.rates, n, terms, estimate.harmonics)
    if not estimate.kinds.size:
        return design
    kind = Kind(estimate.kinds.flat[0])
    if kind.has_envelope:
        weights = _local_powers(estimate.rates, kind, n)
    else:
        free = (estimate.kinds == Kind.QUADRATIC)[..., None] + np.arange(len(kind.free))
        weights = time_powers(n)[free]
    by_rate = rate_jacobian(design, estimate.amplitudes, weights, kind.phase_rates)
    return np.concatenate([design, by_rate], axis=1)


def _local_powers(rates: np.ndarray, kind: Kind, n: int) -> np.ndarray:
    """The power of τ that each free rate multiplies: shape (B, k, d, n)."""
    tau = local_times(rates, time_powers(n)[0])
    powers = np.stack([tau, tau * tau, tau * tau * tau], axis=2)
    weights = powers[:, :, RATE_POWERS[list(kind.free)] - 1]
    # The envelope stays 1 at its peak, so that a and b give the amplitude there.
    peak = envelopes(rates, n).argmax(axis=-1)[:, :, None, None]
    weights[:, :, kind.phase_rates :] -= np.take_along_axis(weights, peak, 3)[
        :, :, kind.phase_rates :
    ]
    return weights
