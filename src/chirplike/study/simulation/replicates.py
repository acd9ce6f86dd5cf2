"""Estimate replicates with both estimators, each from its own data alone."""

from itertools import product

import numpy as np

from chirplike.core.design import layout
from chirplike.core.solution import Solution
from chirplike.core.uncertainty.sandwich import t_quantile
from chirplike.models import model_of
from chirplike.models.paper.joint import joint_fit
from chirplike.models.paper.sequential import SequentialFits
from chirplike.models.select.finishing import canonical
from chirplike.study.simulation.study import Cell

METHODS = ("sequential", "joint")
_MAX_BATCH = 100
_VALUES_IN_A_BATCH = 400_000


def run_replicates(cell: Cell, seed: int, start: int, stop: int) -> np.ndarray:
    """Shape (replicate, method, 2, parameter): each error, and its 95% interval's half-width.

    Batches start at multiples of their size and are always computed whole, so that not even
    rounding depends on how a study is cut into chunks.
    """
    fitting = _VALUES_IN_A_BATCH // (cell.n * len(cell.components))
    size = max(d for d in range(1, _MAX_BATCH + 1) if _MAX_BATCH % d == 0 and d <= max(fitting, 1))
    first = start // size * size
    batches = [
        _run_batch(cell, cell.draw(seed, range(begin, begin + size)))
        for begin in range(first, stop, size)
    ]
    return np.concatenate(batches)[start - first : stop - first]


def _run_batch(cell: Cell, data: np.ndarray) -> np.ndarray:
    # As in the paper, the orders are known.
    start = Solution(cell.problem(data))
    sequential = SequentialFits(start, model_of(cell.model).families).at(*cell.orders)
    fits = sequential, joint_fit(start, sequential)
    return np.stack([errors_and_widths(cell, fit) for fit in fits], axis=1)


def errors_and_widths(cell: Cell, fits: Solution) -> np.ndarray:
    fits = canonical(fits)
    spread, places = fits.uncertainty, np.array(layout(fits.components, 0))[:, 2:]
    widths = np.sqrt(spread.covariance[:, places, places]) * t_quantile(0.95, spread.dof)[..., None]
    listed = np.arange(len(widths))[:, None], _nearest(fits, cell)
    errors = rates_of(fits)[listed] - rates_of(cell.truth)
    return np.stack([errors, widths[listed]], axis=1).reshape(len(errors), 2, -1)


def rates_of(solution: Solution) -> np.ndarray:
    """Shape (..., k, d). The families of each of the paper's models have equally many."""
    return np.stack([component.theta for component in solution.components], axis=-2)


def _nearest(fits: Solution, cell: Cell) -> np.ndarray:
    """For each signal, the component that goes with each true one: shape (B, k)."""
    count, k = len(fits.residuals), fits.size
    distance = np.full((count, k, k), np.inf)
    for (i, true), (j, found) in product(*map(enumerate, (cell.truth.components, fits.components))):
        if found.family is true.family:
            reach = float(cell.n) ** np.array(true.family.phase.powers)
            distance[:, i, j] = np.abs(found.theta - true.theta) @ reach
    rows, order = np.arange(count), np.zeros((count, k), int)
    for _ in range(k):
        ours, theirs = np.divmod(distance.reshape(count, -1).argmin(axis=1), k)
        order[rows, ours] = theirs
        distance[rows, ours] = distance[rows, :, theirs] = np.inf
    return order
