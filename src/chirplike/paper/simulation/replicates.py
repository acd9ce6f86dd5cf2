"""Estimate replicates with both estimators, each from its own data alone."""

import numpy as np

from chirplike.core.components import Estimate, Kind, canonical
from chirplike.estimate.criteria import rounding_floor
from chirplike.estimate.joint import JointFitter
from chirplike.estimate.sequential import SequentialFits
from chirplike.infer.covariance import layout, uncertainty
from chirplike.infer.sandwich import t_quantile
from chirplike.models import model_named
from chirplike.paper.simulation.study import Cell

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


def free_rates(estimate: Estimate) -> np.ndarray:
    """Shape (B, k, d): each component's rates without the pinned one."""
    if estimate.kinds.flat[0] == Kind.CHIRP:
        return estimate.rates
    return estimate.rates.sum(axis=2, keepdims=True)


def _run_batch(cell: Cell, data: np.ndarray) -> np.ndarray:
    # As in the paper, the orders are known and there is no constant.
    kinds, all_rates = model_named(cell.model).kinds, cell.model != "chirp" or cell.scans_all_chirps
    sequential = SequentialFits.of(data, kinds, all_rates).at(*cell.orders)
    fitter = JointFitter(
        data, sequential.sampling, kinds, False, rounding_floor(data[0]), all_rates
    )
    joint = fitter.at(*cell.orders, sequential)
    return np.stack([errors_and_widths(cell, fit) for fit in (sequential, joint)], axis=1)


def errors_and_widths(cell: Cell, estimate: Estimate) -> np.ndarray:
    estimate = _matched(canonical(estimate), cell)
    errors = free_rates(estimate) - free_rates(cell.truth)
    spread = uncertainty(estimate, terms=0)
    places = layout(estimate.kinds, terms=0)[:, 2:]
    se = np.sqrt(spread.covariance[:, places, places])
    widths = se * t_quantile(0.95, spread.dof)[:, :, None]
    return np.stack([errors, widths], axis=1).reshape(len(errors), 2, -1)


def _matched(estimate: Estimate, cell: Cell) -> Estimate:
    """The finished estimate, its components listed in the order of the nearest true ones."""
    count, k = estimate.kinds.shape
    distance = np.abs(estimate.rates[:, None] - cell.truth.rates[:, :, None]) @ [1.0, cell.n]
    distance[estimate.kinds[:, None] != cell.truth.kinds[:, :, None]] = np.inf
    rows, order = np.arange(count), np.zeros((count, k), int)
    for _ in range(k):
        true, found = np.divmod(distance.reshape(count, -1).argmin(axis=1), k)
        order[rows, true] = found
        distance[rows, true] = distance[rows, :, found] = np.inf
    listed = rows[:, None], order
    return Estimate(
        estimate.kinds[listed],
        estimate.rates[listed],
        estimate.amplitudes[listed],
        estimate.constant,
        estimate.residuals,
        estimate.sampling,
    )
