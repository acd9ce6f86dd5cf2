"""The finite-sample covariance of least-squares estimates, for any model."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from chirplike.core.limits import FALSE_ALARM
from chirplike.core.noise.level import noise_level
from chirplike.core.noise.spectrum import frequencies_for, noise_model
from chirplike.core.samples import Sampling
from chirplike.core.uncertainty.cosines import cosine_covariance

_COSINES = 4  # they reach 2.5 bins to either side, which is what a tone's estimates draw on


@dataclass(frozen=True)
class Uncertainty:
    covariance: np.ndarray  # (..., P, P)
    dof: np.ndarray  # (..., G): of Student's t for each group of parameters

    def __getitem__(self, signal: int) -> "Uncertainty":
        return Uncertainty(self.covariance[signal], self.dof[signal])


def sandwich(
    derivatives: np.ndarray,
    residuals: np.ndarray,
    sampling: Sampling,
    members: np.ndarray,
    tones: Sequence[int] = (),
) -> Uncertainty:
    """(JᵀJ)⁻¹JᵀΓJ(JᵀJ)⁻¹, with the noise covariance Γ estimated from the residuals (B, n).

    `derivatives` (B, P, n) is J, whitened as the residuals are. Each row of `members` (G, P) has
    ones at a group's parameters. The groups in `tones`, of one signal, each begin with a pair of
    amplitudes, and are checked for sidebands.
    """
    root, norms = _inverse_root(derivatives)
    # The symmetric root gives orthonormal rows that each stay close to their own parameter.
    basis = (root / norms[:, None]) @ derivatives
    pairs = {group: derivatives[:, np.flatnonzero(members[group])[:2]] for group in tones}
    sidebands = {group: _sidebands(pair, basis, residuals) for group, pair in pairs.items()}
    if sampling.complete and not (sampling.is_complex or sampling.is_filtered):
        noise = _by_autoregression(basis, residuals, members)
    else:
        noise = _by_cosines(basis, residuals, members, sampling)
    for group, beside in sidebands.items():
        _widen(noise, group, members[group] > 0, *beside)
    unscale = root / norms[:, :, None]
    return Uncertainty(unscale @ noise.covariance @ unscale.mT, noise.dof)


def _sidebands(pair: np.ndarray, basis: np.ndarray, residuals: np.ndarray) -> tuple[float, int]:
    """The residual's variance right beside a tone of one signal, and its degrees of freedom."""
    energy = (pair[0] ** 2).sum(axis=0) + 1e-300
    angles = np.pi * np.cumsum(energy) / energy.sum()
    slow = np.cos(np.arange(2, 2 + _COSINES)[:, None] * angles)
    rows = (slow[:, None] * pair[0]).reshape(-1, len(energy))
    rows -= rows @ basis[0].T @ basis[0]
    sums = rows @ residuals[0]
    solved, _, rank, _ = np.linalg.lstsq(rows @ rows.T, sums, 1e-6)
    return float(sums @ solved) / max(rank, 1), int(rank)


def _widen(noise: Uncertainty, group: int, own: np.ndarray, variance: float, dof: int) -> None:
    """A real tone wanders, which heaps its residual too close to it for any noise model to see."""
    from scipy.special import fdtri

    excess = variance / (noise.covariance[0].diagonal()[own].mean() + 1e-300)
    if dof and excess > fdtri(dof, noise.dof[0, group], 1 - FALSE_ALARM):
        scales = np.where(own, np.sqrt(excess), 1.0)
        noise.covariance[0] *= np.outer(scales, scales)
        noise.dof[0, group] = dof


def _by_cosines(
    basis: np.ndarray, residuals: np.ndarray, members: np.ndarray, sampling: Sampling
) -> Uncertainty:
    kept = basis[:, :, sampling.used], residuals[:, sampling.used]
    covariances, dofs = zip(*map(cosine_covariance, *kept, repeat(sampling)), strict=True)
    return Uncertainty(
        np.array(covariances), members.sum(axis=1) / (1 / np.array(dofs) @ members.T)
    )


def _by_autoregression(
    basis: np.ndarray, residuals: np.ndarray, members: np.ndarray
) -> Uncertainty:
    """The covariance of basis·noise, for an autoregression times a level that changes smoothly."""
    n = residuals.shape[1]
    bins = frequencies_for(n)
    level = noise_level(residuals, basis)
    basis *= np.sqrt(level.power)[:, None]
    transform = np.fft.rfft(basis, bins.length)
    power = transform.real**2 + transform.imag**2
    noise = noise_model(residuals, power.sum(axis=1) / n, basis.shape[1], level.samples)

    density = noise.spectrum * bins.weights
    coloured = transform.view(float) * np.repeat(np.sqrt(density), 2, axis=1)[:, None]

    shares = (members @ power + 1e-12) * (density / density.max(axis=1, keepdims=True))[:, None]
    dof = noise.degrees_of_freedom(bins.summed(shares) / shares.sum(axis=2, keepdims=True))
    dof = level.degrees_of_freedom(dof, members @ basis**2 + 1e-30)
    return Uncertainty(coloured @ coloured.mT, dof)


def t_quantile(level: float, dof: np.ndarray | float) -> np.ndarray:
    """Half the width, in standard errors, of a two-sided interval."""
    from scipy.special import stdtrit

    return stdtrit(dof, (1 + level) / 2)


def inverse_gram(derivatives: np.ndarray) -> np.ndarray:
    """(JᵀJ)⁻¹, the covariance in white noise of unit variance."""
    root, norms = _inverse_root(derivatives)
    unscale = root / norms[:, :, None]
    return unscale @ unscale.mT


def _inverse_root(derivatives: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(JᵀJ)^(−1/2) for J with unit columns, and the columns' true lengths."""
    gram = derivatives @ derivatives.mT
    # The floors give a parameter that the data do not determine a huge but finite variance.
    norms = np.sqrt(np.maximum(gram.diagonal(axis1=1, axis2=2), 1e-100))
    values, vectors = np.linalg.eigh(gram / (norms[:, :, None] * norms[:, None, :]))
    return (vectors / np.sqrt(np.maximum(values, 1e-14))[:, None]) @ vectors.mT, norms
