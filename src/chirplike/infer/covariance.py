"""The covariance of a fit's parameters.

They are ordered (a₁, b₁, a₂, b₂, …), then the terms of the trend, then each row's free rates.
"""

import numpy as np

from chirplike.core.components import Estimate, Kind, at_rest, local_times
from chirplike.core.design import estimated, jacobian
from chirplike.infer.sandwich import Uncertainty, inverse_gram, sandwich
from chirplike.infer.wander import wander

_LEAST_SAY = 0.01
_SIGNIFICANCE = 0.01


def layout(kinds: np.ndarray, terms: int, harmonics: int = 1) -> np.ndarray:
    """Where each component's a, b and free rates stand among the parameters: (k·H, 2 + d)."""
    k = kinds.shape[-1]
    d = len(Kind(kinds.flat[0]).free) if k else 1
    linear = np.arange(2 * k * harmonics).reshape(-1, 2)
    rates = linear.size + terms + np.arange(k * d).reshape(k, d)
    return np.hstack([linear, np.repeat(rates, harmonics, axis=0)])


def uncertainty(
    estimate: Estimate, terms: int, steady: bool = False, skirts: bool = False
) -> Uncertainty:
    """The covariance, and degrees of freedom for each component and then each term of the trend.

    `steady` assumes that the noise has one level throughout. `skirts` allows for the wandering of
    unrelated tones in a single signal, and of each harmonic of a series. Without it a series gets
    the narrower check of fits saved in formats 1 and 2.
    """
    sampling, free = estimate.sampling, estimated(estimate, terms)
    raw = jacobian(estimate, terms)
    derivatives = sampling.whiten(raw if free.all() else raw[:, free])
    places = layout(estimate.kinds, terms, estimate.harmonics)
    k = len(places)
    members = np.zeros((k + terms, len(free)))
    np.put_along_axis(members[:k], places, 1.0, axis=1)
    members[k:, 2 * k : 2 * k + terms] = np.eye(int(terms))
    tones = 0
    if skirts and k and estimate.kinds[0, 0] != Kind.HARMONIC:
        tones = k - int(at_rest(estimate.rates).sum())  # a baseline comes last
    errors = sandwich(
        derivatives, estimate.residuals, sampling, members[:, free], steady=steady, tones=tones
    )
    if not free.all():
        embedding = np.eye(len(free))[free]
        return Uncertainty(embedding.T @ errors.covariance @ embedding, errors.dof)
    if estimate.harmonics > 1:
        of_phase = places[0, 2:][: Kind.HARMONIC.phase_rates]
        for signal, covariance in enumerate(errors.covariance):
            if skirts:
                variance, dof = wander(estimate, signal, raw[signal])
                added = variance * inverse_gram(derivatives[signal, None])[0]
                # Every harmonic's frequency is a multiple of the pitch, and as uncertain.
                errors.dof[signal, :k] = np.minimum(errors.dof[signal, :k], dof)
            else:
                added = (_disagreement(estimate, signal, raw[signal]) - 1) * covariance
            covariance += _part_through(of_phase, added)
    return errors


def _part_through(places: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """What those parameters' errors explain: the others share as far as they depend on them."""
    shared = covariance[:, places]
    scale = np.sqrt(shared[places].diagonal()) + 1e-150
    loadings = shared / scale
    return loadings @ np.linalg.pinv(loadings[places] / scale[:, None]) @ loadings.T


def _disagreement(estimate: Estimate, signal: int, derivatives: np.ndarray) -> float:
    """The variance of the harmonics' own pitches as a multiple of what the noise explains.

    This is the reduced χ² of their offsets from the series, or 1 unless that is significant.
    """
    from scipy.special import chdtri, fdtri

    (a, b), residuals = estimate.amplitudes[signal].T, estimate.residuals[signal][None]
    sampling = estimate.sampling
    information = (a * a + b * b) * np.arange(1, len(a) + 1) ** 2
    # All but the weightiest of those that have a say in the pitch.
    rows = np.argsort(-information)[1 : np.sum(information > _LEAST_SAY * information.sum())]
    if not rows.size or len(derivatives) + rows.size > sampling.count // 2:
        return 1.0
    tau = local_times(estimate.rates[signal, 0], sampling.times)
    offsets = tau * (
        b[rows, None] * derivatives[2 * rows] - a[rows, None] * derivatives[2 * rows + 1]
    )
    freed = sampling.whiten(np.vstack([offsets, derivatives]))
    freed /= np.linalg.norm(freed, axis=1, keepdims=True) + 1e-150
    shifts = np.linalg.lstsq(freed @ freed.T, freed @ residuals[0])[0]
    left = residuals - shifts @ freed
    errors = sandwich(freed[None], left, sampling, np.ones((1, len(freed))))
    own, covariance, dof = shifts[: rows.size], errors.covariance[0], errors.dof[0, 0]
    if sampling.complete:
        chi_square = own @ np.linalg.lstsq(covariance[: rows.size, : rows.size], own)[0]
        significant = chi_square > chdtri(rows.size, _SIGNIFICANCE)
    else:
        # The cosines give too few draws to invert a covariance, so each offset is judged alone.
        chi_square = own**2 @ (1 / (covariance.diagonal()[: rows.size] + 1e-300))
        significant = chi_square > rows.size * fdtri(rows.size, dof, 1 - _SIGNIFICANCE)
    return chi_square / rows.size if significant else 1.0
