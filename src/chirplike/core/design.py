"""The one design matrix and the one Jacobian. `components` explains the shapes."""

from functools import lru_cache

import numpy as np

from chirplike.core.components import (
    RATE_POWERS,
    Estimate,
    Kind,
    at_rest,
    envelopes,
    held,
    local_times,
    peak_times,
    phases,
    phasors,
)
from chirplike.core.samples import Sampling


def design_matrix(
    rates: np.ndarray,
    sampling: Sampling,
    terms: int,
    harmonics: int = 1,
    t: np.ndarray | None = None,
) -> np.ndarray:
    """Rows cos φ₁, sin φ₁, cos φ₂, … under their envelopes, then the trend: (B, 2kH + terms, n).

    It is not whitened. `t` takes the place of the samples' times.
    """
    count, k, width = rates.shape
    times = sampling.times if t is None else t
    if width > 2:
        first = np.exp(1j * phases(rates, times))
        turning = first * envelopes(rates, sampling, t)
    elif sampling.even and t is None:
        first = turning = phasors(rates, sampling.n)
    else:
        first = turning = np.exp(1j * times * (rates[..., :1] + rates[..., 1:] * times))
    waves = 2 * k * harmonics
    design = np.empty((count, waves + terms, len(times)))
    for index in range(harmonics):
        if index:
            turning = turning * first
        design[:, 2 * index : waves : 2 * harmonics] = turning.real
        design[:, 2 * index + 1 : waves : 2 * harmonics] = turning.imag
    design[:, waves:] = (
        _window_trend(sampling, terms) if t is None else trend_rows(t, sampling, terms)
    )
    return design


def trend_rows(t: np.ndarray, sampling: Sampling, terms: int) -> np.ndarray:
    """Powers 0, 1, … of a time that runs from −1 to 1 over the window: (terms, len(t))."""
    return np.vander(2 * (t - sampling.middle) / sampling.span, int(terms), increasing=True).T


@lru_cache(maxsize=8)
def _window_trend(sampling: Sampling, terms: int) -> np.ndarray:
    return trend_rows(sampling.times, sampling, terms)


def fitted_trend(y: np.ndarray, sampling: Sampling, terms: int) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients of `trend_rows` that fit a whitened y best, and their whitened sum."""
    rows = sampling.whiten(_window_trend(sampling, terms))
    is_mean = terms <= 1 and sampling.plain
    coefficients = np.full(int(terms), y.mean()) if is_mean else np.linalg.lstsq(rows.T, y)[0]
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


def jacobian(estimate: Estimate, terms: int, t: np.ndarray | None = None) -> np.ndarray:
    """The signal's derivatives by the amplitudes, the trend and the free rates: (B, P, n).

    Like the design, they are not whitened, and `t` takes the place of the samples' times.
    """
    sampling = estimate.sampling
    design = design_matrix(estimate.rates, sampling, terms, estimate.harmonics, t)
    if not estimate.kinds.size:
        return design
    kind = Kind(estimate.kinds.flat[0])
    if kind.has_envelope:
        weights = _local_powers(estimate.rates, kind, sampling.times if t is None else t)
        # The envelope stays 1 at its peak, so that a and b give the amplitude there.
        at_peak = _local_powers(estimate.rates, kind, peak_times(estimate.rates, sampling))
        weights[:, :, kind.phase_rates :] -= at_peak[:, :, kind.phase_rates :]
    else:
        free = (estimate.kinds == Kind.QUADRATIC)[..., None] + np.arange(len(kind.free))
        weights = (sampling.powers if t is None else np.stack([t, t * t]))[free]
    by_rate = rate_jacobian(design, estimate.amplitudes, weights, kind.phase_rates)
    return np.concatenate([design, by_rate], axis=1)


def estimated(estimate: Estimate, terms: int) -> np.ndarray:
    """Which rows of the Jacobian are of free parameters: all but held rates and a baseline's b."""
    linear = np.ones(estimate.amplitudes[0].size + terms, bool)
    if not estimate.kinds.size:
        return linear
    kind = Kind(estimate.kinds.flat[0])
    linear[2 * np.flatnonzero(at_rest(estimate.rates[0])) + 1] = False
    of_phase = np.arange(len(kind.free)) < kind.phase_rates
    return np.append(linear, ~np.outer(held(estimate.rates[0], estimate.sampling), of_phase))


def _local_powers(rates: np.ndarray, kind: Kind, t: np.ndarray) -> np.ndarray:
    """The power of τ that each free rate multiplies: shape (B, k, d, len(t))."""
    tau = local_times(rates, t)
    powers = np.stack([tau, tau * tau, tau * tau * tau], axis=2)
    return powers[:, :, RATE_POWERS[list(kind.free)] - 1]
