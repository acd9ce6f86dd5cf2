"""The covariance of a fit's parameters.

They are ordered (a₁, b₁, a₂, b₂, …), then the terms of the trend, then each row's free rates.
"""

import numpy as np

from chirplike.components import RATE_POWERS, Estimate, Kind, envelopes, local_times, time_powers
from chirplike.design import design_matrix, rate_jacobian
from chirplike.infer.sandwich import Uncertainty, sandwich


def layout(kinds: np.ndarray, terms: int, harmonics: int = 1) -> np.ndarray:
    """Where each component's a, b and free rates stand among the parameters: (k·H, 2 + d)."""
    k = kinds.shape[-1]
    d = len(Kind(kinds.flat[0]).free) if k else 1
    linear = np.arange(2 * k * harmonics).reshape(-1, 2)
    rates = linear.size + terms + np.arange(k * d).reshape(k, d)
    return np.hstack([linear, np.repeat(rates, harmonics, axis=0)])


def jacobian(estimate: Estimate, terms: int) -> np.ndarray:
    """Derivatives of the fitted signal by each parameter: shape (B, P, n)."""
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


def uncertainty(estimate: Estimate, terms: int, steady: bool = False) -> Uncertainty:
    """The covariance, and degrees of freedom for each component and then each term of the trend.

    `steady` assumes that the noise has one level throughout.
    """
    derivatives = jacobian(estimate, terms)
    places = layout(estimate.kinds, terms, estimate.harmonics)
    k = len(places)
    members = np.zeros((k + terms, derivatives.shape[1]))
    np.put_along_axis(members[:k], places, 1.0, axis=1)
    members[k:, 2 * k : 2 * k + terms] = np.eye(int(terms))
    return sandwich(derivatives, estimate.residuals, members, steady=steady)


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
