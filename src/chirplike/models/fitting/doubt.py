"""Intervals that allow for what a fit cannot settle: a misfit, or another fit that is as good."""

import numpy as np

from chirplike.core.design import estimated, layout
from chirplike.core.limits import ONE_PARAMETER
from chirplike.core.solution import Solution
from chirplike.core.uncertainty.sandwich import Uncertainty, inverse_gram
from chirplike.models import AUTO, model_of
from chirplike.models.select import revisions
from chirplike.models.select.criterion import levels
from chirplike.models.select.ridges import is_misfit


def rival_of(solution: Solution) -> Solution | None:
    """Two steady tones in the strongest component's place, if they fit as well but for chance."""
    if not (solution.reason and solution.size) or is_misfit(solution):
        return None
    rival = revisions.as_two_tones(solution, 0, model_of(AUTO).families)
    return (
        rival if rival and rival.sse - solution.sse < ONE_PARAMETER * levels(solution)[0] else None
    )


def widened(solution: Solution, rival: Solution | None) -> Solution:
    errors = solution.uncertainty
    added = np.zeros(errors.covariance.shape)
    if is_misfit(solution):
        # What no law follows is spread over a dozen slow changes, and each parameter is one.
        free = estimated(solution.components, solution.terms)
        slopes, least = solution.sampling.whiten(solution.jacobian()[free]), np.zeros(len(added))
        places = layout(solution.components, solution.terms)
        for its, energy in zip(places, solution.energies, strict=True):
            least[its] = np.maximum(least[its], solution.misfit * energy / 12)
        least[free] *= inverse_gram(slopes[None])[0].diagonal()
        factors = np.sqrt(np.maximum(least / (errors.covariance.diagonal() + 1e-300), 1)) ** free
        added = errors.covariance * (np.outer(factors, factors) - 1)
    places = layout(solution.components, solution.terms)
    for (own, h), its, pair in zip(solution.rows, places, solution.amplitudes, strict=True):
        its = its if h == 1 else its[:2]
        added[np.ix_(its, its)] += own.family.added_covariance(*pair)[: len(its), : len(its)]
    if rival:
        own, its = solution.components[0], layout(solution.components, solution.terms)[0]
        # Each of the two has no sweep and no envelope, and an amplitude of its own.
        tones = [
            [tone.parameter(name) for name in own.family.names] for tone in rival.components[:2]
        ]
        sizes = np.hypot(*rival.amplitudes[:2].T)[:, None] - np.hypot(*solution.amplitudes[0])
        distances = np.abs(np.hstack([sizes, sizes, tones - own.theta])).max(axis=0)
        added[its, its] += (distances / 2) ** 2
    if solution.sampling.is_filtered and solution.terms:  # the trend is no surer for the filter
        its = 2 * solution.size + np.arange(solution.terms)
        slopes = solution.sampling.whiten(solution.jacobian()[its])
        added[its, its] += (
            np.var(solution.errors / solution.problem.scale)
            * inverse_gram(slopes[None])[0].diagonal()
        )
    if solution.unweighted is not None:
        added += _shift(solution, solution.unweighted)
    if not added.any():
        return solution
    return solution.having(uncertainty=Uncertainty(errors.covariance + added, errors.dof))


def _shift(solution: Solution, other: Solution) -> np.ndarray:
    """Weights move a right model's estimates only by chance (Hausman). Any more is misfit."""
    spread = other.uncertainty.covariance.diagonal()
    factor = other.problem.scale / solution.problem.scale
    moved = solution.of(
        [b.about(a.origin) for a, b in zip(solution.components, other.components, strict=True)]
    )
    theta = [np.hstack([c.theta for c in each.components]) for each in (solution, moved)]
    sizes = [np.hypot(*x.amplitudes.T).repeat(2) for x in (solution, other)]
    shift = np.hstack([sizes[0] - factor * sizes[1], np.zeros(solution.terms), theta[0] - theta[1]])
    spread = spread * np.where(np.arange(len(shift)) < 2 * solution.size, factor**2, 1)
    return np.diag(shift**2 * (shift**2 > 4 * spread))
