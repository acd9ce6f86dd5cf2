"""The train that a fit's strongest sweep is one pulse of."""

import numpy as np

from chirplike.core.solution import Solution
from chirplike.models.select.shapes import strongest
from chirplike.models.sweeps.trains import Train, train_of


def train_in(solution: Solution, values: np.ndarray | None = None) -> Train | None:
    """Among the fit's own samples, or other `values` at their rate."""
    if not (solution.size and (own := strongest(solution)).family.law):
        return None
    if values is None and not own.family.follows_ridges:  # it fills the window
        return None
    first, last = own.family.ends(own, solution.sampling)[0]
    rows = np.array([each is own for each, _ in solution.rows])
    values = solution.sampling.joined(solution.problem.samples.values) if values is None else values
    centred = np.nan_to_num(values - np.nanmean(values)) / solution.problem.scale
    return train_of(
        centred, solution.wave_at(np.arange(first, last + 1), rows) / solution.problem.scale
    )
