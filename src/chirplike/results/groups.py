"""Components that mean nothing one by one, gathered with their neighbours."""

from typing import TYPE_CHECKING

import numpy as np

from chirplike.core.components import envelopes, frequencies, held
from chirplike.estimate.objective import CROWDED, LinearFit
from chirplike.infer.sandwich import t_quantile

if TYPE_CHECKING:
    from chirplike.results.fit import Fit

_NEAR = 1.5  # cycles over the window
_TIMES = 33


def unresolved_groups(fit: "Fit") -> list[list[int]]:
    """Each lists rows of `components`: those that are unresolved, and those that lie on them."""
    estimate = fit.estimate
    # Harmonics are tied to one pitch, so even the faintest has a sound row.
    if not fit.component_rows or estimate.harmonics > 1:
        return []
    sampling = fit.sampling
    inflation = LinearFit.at(estimate.residuals, sampling, estimate.rates, fit.terms).inflation[0]
    amplitudes, errors, dof = fit.stacked("amplitude", "amplitude_se", "dof").T
    # A sequential fit leaves some of the signal in its residual, which swells all its errors.
    widest = fit.unit if fit.method == "sequential" else amplitudes
    # At a known frequency the fit is linear, so even the widest interval is sound.
    free = ~held(fit.component_rates, sampling)
    doubtful = np.flatnonzero(
        free & ((inflation > CROWDED) | (t_quantile(0.95, dof) * errors > widest))
    )
    if not doubtful.size:
        return []

    times = np.linspace(sampling.first, sampling.times[-1], _TIMES)
    cycles, weights = (
        tracks(fit, times) * sampling.span,
        envelopes(fit.component_rates, sampling, times),
    )
    labels = np.arange(len(amplitudes))
    for index in doubtful:
        shared = weights * weights[index]
        distance = np.vecdot(np.abs(cycles - cycles[index]), shared) / shared.sum(axis=1)
        labels[np.isin(labels, labels[free & (distance < _NEAR)])] = labels[index]
    return [np.flatnonzero(labels == label).tolist() for label in dict.fromkeys(labels[doubtful])]


def tracks(fit: "Fit", t: np.ndarray) -> np.ndarray:
    """Each component's frequency in cycles per unit of t, aliased as in the data: (k, len(t))."""
    return fit.sampling.cycles(frequencies(fit.component_rates, t))
