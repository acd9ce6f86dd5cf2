"""The finite-sample covariance of least-squares estimates, for any model."""

from dataclasses import dataclass

import numpy as np

from chirplike.core.samples import Sampling
from chirplike.infer.cosines import cosine_covariance
from chirplike.infer.level import noise_level
from chirplike.infer.noise import frequencies_for, noise_model


@dataclass(frozen=True)
class Uncertainty:
    covariance: np.ndarray  # (B, P, P)
    dof: np.ndarray  # (B, G): of Student's t for each group of parameters


def sandwich(
    derivatives: np.ndarray,
    residuals: np.ndarray,
    sampling: Sampling,
    members: np.ndarray,
    *,
    steady: bool = False,
) -> Uncertainty:
    """(JᵀJ)⁻¹JᵀΓJ(JᵀJ)⁻¹, with the noise covariance Γ estimated from the residuals (B, n).

    `derivatives` (B, P, n) is J, whitened as the residuals are. Each row of `members` (G, P) has
    ones at a group's parameters. `steady` assumes that the noise has one level throughout.
    """
    root, norms = _inverse_root(derivatives)
    # The symmetric root gives orthonormal rows that each stay close to their own parameter.
    basis = (root / norms[:, None]) @ derivatives
    if sampling.complete:
        noise = _by_autoregression(basis, residuals, members, steady)
    else:
        noise = _by_cosines(basis[:, :, sampling.used], residuals[:, sampling.used], members)
    unscale = root / norms[:, :, None]
    return Uncertainty(unscale @ noise.covariance @ unscale.mT, noise.dof)


def _by_cosines(basis: np.ndarray, residuals: np.ndarray, members: np.ndarray) -> Uncertainty:
    covariances, dofs = zip(*map(cosine_covariance, basis, residuals), strict=True)
    return Uncertainty(
        np.array(covariances), members.sum(axis=1) / (1 / np.array(dofs) @ members.T)
    )


def _by_autoregression(
    basis: np.ndarray, residuals: np.ndarray, members: np.ndarray, steady: bool
) -> Uncertainty:
    """The covariance of basis·noise, for an autoregression times a level that changes smoothly."""
    n = residuals.shape[1]
    bins = frequencies_for(n)
    level = None if steady else noise_level(residuals, basis)
    if level:
        basis *= np.sqrt(level.power)[:, None]
    transform = np.fft.rfft(basis, bins.length)
    power = transform.real**2 + transform.imag**2
    samples = level.samples if level else np.full(len(residuals), n)
    noise = noise_model(residuals, power.sum(axis=1) / n, basis.shape[1], samples)

    density = noise.spectrum * bins.weights
    coloured = transform.view(float) * np.repeat(np.sqrt(density), 2, axis=1)[:, None]

    shares = (members @ power + 1e-12) * (density / density.max(axis=1, keepdims=True))[:, None]
    dof = noise.degrees_of_freedom(shares / shares.sum(axis=2, keepdims=True))
    if level:
        dof = level.degrees_of_freedom(dof, members @ basis**2 + 1e-30)
    return Uncertainty(coloured @ coloured.mT, dof)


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
