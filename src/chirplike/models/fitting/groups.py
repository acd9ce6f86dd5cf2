"""Components that mean nothing one by one, gathered with their neighbours."""

from typing import Any

import numpy as np

from chirplike.core.objective import CROWDED
from chirplike.core.solution import Solution
from chirplike.core.uncertainty.sandwich import t_quantile

_NEAR = 1.5  # cycles over the window
_TIMES = 33


def unresolved_groups(solution: Solution, rows: list[dict[str, Any]]) -> list[list[int]]:
    """Each lists `rows`: those that are unresolved, and those that lie on them."""
    if not rows:
        return []
    sampling = solution.sampling
    amplitudes, errors, dof = np.array(
        [[x["amplitude"], x["amplitude_se"], x["dof"]] for x in rows]
    ).T
    # A sequential fit leaves some of the signal in its residual, which swells all its errors.
    is_sequential = solution.settings.method == "sequential"
    widest = np.ptp(solution.problem.samples.kept) if is_sequential else amplitudes
    # At a known frequency the fit is linear, so even the widest interval is sound. So is that of
    # the faintest harmonic, which is tied to its pitch.
    free = solution.free & [component.harmonics == 1 for component, _ in solution.rows]
    is_vague = t_quantile(0.95, dof) * errors > widest
    if not (
        doubtful := np.flatnonzero(free & ((solution.linear.inflation > CROWDED) | is_vague))
    ).size:
        return []
    times = np.linspace(sampling.first, sampling.times[-1], _TIMES)
    cycles = sampling.cycles(solution.frequencies_at(times)) * sampling.span
    weights, labels = solution.envelopes_at(times), np.arange(len(rows))
    for index in doubtful:
        shared = weights * weights[index]
        distance = np.vecdot(np.abs(cycles - cycles[index]), shared) / shared.sum(axis=1)
        labels[np.isin(labels, labels[free & (distance < _NEAR)])] = labels[index]
    return [np.flatnonzero(labels == label).tolist() for label in dict.fromkeys(labels[doubtful])]
