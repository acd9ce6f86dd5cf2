"""The covariance of all parameters, in the order of the Jacobian's rows."""

from collections.abc import Sequence

import numpy as np

from chirplike.core.component import Component, stacked
from chirplike.core.design import estimated, jacobian, layout
from chirplike.core.samples import Sampling
from chirplike.core.uncertainty.sandwich import Uncertainty, inverse_gram, sandwich
from chirplike.core.uncertainty.wander import wander


def uncertainty(
    components: Sequence[Component],
    amplitudes: np.ndarray,
    residuals: np.ndarray,
    sampling: Sampling,
    terms: int,
    wandering: bool,
) -> Uncertainty:
    """With degrees of freedom for each row, and then for each term of the trend.

    `wandering` allows for the slow changes of real tones and harmonics, which no law follows.
    """
    if residuals.ndim == 1:
        batch = [component[None] for component in components], amplitudes[None], residuals[None]
        return uncertainty(*batch, sampling, terms, wandering)[0]
    free, places = estimated(components, terms), layout(components, terms)
    raw = jacobian(stacked(components), amplitudes, sampling, terms)
    raw = raw if components else raw[None]
    derivatives = sampling.whiten(raw if free.all() else raw[:, free])
    members = np.zeros((len(places) + terms, len(free)))
    for group, own in enumerate([*places, *(2 * len(places) + np.arange(terms))]):
        members[group, own] = 1.0
    ends = np.cumsum([component.harmonics for component in components])
    tones, series = [], []
    for component, end in zip(components, ends, strict=True) if wandering else ():
        if not (component.family.harmonics or component.at_rest):
            tones.append(end - 1)
        elif component.harmonics > 1 and not component.held:
            series.append((component, slice(end - component.harmonics, end)))
    errors = sandwich(derivatives, residuals, sampling, members[:, free], tones)
    for component, rows in series:
        of_phase = np.cumsum(free)[places[rows.start][2:][: len(component.family.phase.names)]] - 1
        for signal, covariance in enumerate(errors.covariance):
            pairs = raw[signal, 2 * rows.start : 2 * rows.stop].reshape(-1, 2, sampling.n)
            own = amplitudes[signal, rows]
            variance, dof = wander(pairs, own, derivatives[signal], residuals[signal], sampling)
            added = variance * inverse_gram(derivatives[signal, None])[0]
            covariance += _part_through(of_phase, added)
            # Every harmonic's frequency is a multiple of the pitch, and as uncertain.
            errors.dof[signal, rows] = np.minimum(errors.dof[signal, rows], dof)
    if free.all():
        return errors
    embedding = np.eye(len(free))[free]
    return Uncertainty(embedding.T @ errors.covariance @ embedding, errors.dof)


def _part_through(places: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """What those parameters' errors explain: the others share as far as they depend on them."""
    shared = covariance[:, places]
    scale = np.sqrt(shared[places].diagonal()) + 1e-150
    loadings = shared / scale
    return loadings @ np.linalg.pinv(loadings[places] / scale[:, None]) @ loadings.T
