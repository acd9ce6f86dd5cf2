"""The finite-sample covariance of the estimates, under coloured noise.

Parameters are ordered (a₁, b₁, a₂, b₂, …), then the constant if any, then each component's free
rates in turn.
"""

import numpy as np

from chirplike.components import Estimate, Kind, design_matrix, rate_jacobian, time_powers
from chirplike.infer.sandwich import Uncertainty, sandwich


def layout(kinds: np.ndarray, constant: bool) -> np.ndarray:
    """Where each component's a, b and free rates stand among the parameters: (k, 2 + d)."""
    k = kinds.shape[-1]
    d = len(Kind(kinds.flat[0]).free) if k else 1
    linear, rates = np.arange(2 * k), 2 * k + constant + np.arange(k * d)
    return np.hstack([linear.reshape(k, 2), rates.reshape(k, d)])


def jacobian(estimate: Estimate, constant: bool) -> np.ndarray:
    """Derivatives of the fitted signal by each parameter: shape (B, P, n)."""
    n = estimate.residuals.shape[1]
    design = design_matrix(estimate.rates, n, constant)
    d = layout(estimate.kinds, constant).shape[1] - 2
    free = (estimate.kinds == Kind.QUADRATIC)[..., None] + np.arange(d)
    by_rate = rate_jacobian(design, estimate.amplitudes, time_powers(n)[free])
    return np.concatenate([design, by_rate], axis=1)


def uncertainty(estimate: Estimate, constant: bool) -> Uncertainty:
    """The covariance, and degrees of freedom for each component and then the constant."""
    derivatives = jacobian(estimate, constant)
    k = estimate.kinds.shape[1]
    members = np.zeros((k + constant, derivatives.shape[1]))
    np.put_along_axis(members[:k], layout(estimate.kinds, constant), 1.0, axis=1)
    members[k:, 2 * k : 2 * k + constant] = 1.0
    return sandwich(derivatives, estimate.residuals, members, steady=True)
