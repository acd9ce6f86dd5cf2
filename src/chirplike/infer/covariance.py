"""The finite-sample covariance of the estimates, under coloured noise.

Parameters are ordered (a₁, b₁, a₂, b₂, …), then the constant if any, then each component's free
rates in turn.
"""

from dataclasses import dataclass

import numpy as np

from chirplike.components import Estimate, Kind, design_matrix, rate_jacobian, time_powers
from chirplike.infer.noise import frequencies_for, noise_model


@dataclass(frozen=True)
class Uncertainty:
    covariance: np.ndarray  # (B, P, P)
    dof: np.ndarray  # (B, k + constant): of Student's t for each component, then the constant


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
    """The sandwich (JᵀJ)⁻¹JᵀΓJ(JᵀJ)⁻¹, with the noise covariance Γ estimated from the residuals."""
    n = estimate.residuals.shape[1]
    derivatives = jacobian(estimate, constant)
    root, norms = _inverse_root(derivatives)
    bins = frequencies_for(n)
    # The symmetric root gives orthonormal rows that each stay close to their own parameter.
    transform = np.fft.rfft((root / norms[:, None]) @ derivatives, bins.length)
    power = transform.real**2 + transform.imag**2
    noise = noise_model(estimate.residuals, power.sum(axis=1) / n, derivatives.shape[1])

    density = noise.spectrum * bins.weights
    coloured = transform.view(float) * np.repeat(np.sqrt(density), 2, axis=1)[:, None]
    unscale = root / norms[:, :, None]
    covariance = unscale @ (coloured @ coloured.mT) @ unscale.mT

    k = estimate.kinds.shape[1]
    members = np.zeros((k + constant, derivatives.shape[1]))
    np.put_along_axis(members[:k], layout(estimate.kinds, constant), 1.0, axis=1)
    members[k:, 2 * k : 2 * k + constant] = 1.0
    shares = (members @ power + 1e-12) * (density / density.max(axis=1, keepdims=True))[:, None]
    dof = noise.degrees_of_freedom(shares / shares.sum(axis=2, keepdims=True))
    return Uncertainty(covariance, dof)


def t_quantile(level: float, dof: np.ndarray | float) -> np.ndarray:
    """Half the width, in standard errors, of a two-sided interval."""
    from scipy.special import stdtrit

    return stdtrit(dof, (1 + level) / 2)


def _inverse_root(derivatives: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(JᵀJ)^(−1/2) for J with unit columns, and the columns' true lengths."""
    gram = derivatives @ derivatives.mT
    # The floors give a parameter that the data do not determine a huge but finite variance.
    norms = np.sqrt(np.maximum(gram.diagonal(axis1=1, axis2=2), 1e-100))
    values, vectors = np.linalg.eigh(gram / (norms[:, :, None] * norms[:, None, :]))
    return (vectors / np.sqrt(np.maximum(values, 1e-14))[:, None]) @ vectors.mT, norms
