"""Estimate replicates with the paper's estimators, each from its own data alone."""

import numpy as np

from chirplike.core.design import layout
from chirplike.core.family import Family
from chirplike.core.solution import Solution
from chirplike.core.uncertainty.sandwich import t_quantile
from chirplike.models import model_of
from chirplike.models.paper.joint import joint_fit
from chirplike.models.paper.sequential import SequentialFits
from chirplike.study.simulation.matching import matched
from chirplike.study.simulation.study import Cell

METHODS = ("sequential", "joint")
_MAX_BATCH = 100
_VALUES_IN_A_BATCH = 400_000


def batches(cell: Cell, start: int, stop: int) -> list[range]:
    """Those that hold the replicates.

    They start at multiples of their size and are always computed whole, so that not even rounding
    depends on how a study is cut into chunks.
    """
    fitting = _VALUES_IN_A_BATCH // (cell.n * len(cell.components))
    size = max(d for d in range(1, _MAX_BATCH + 1) if _MAX_BATCH % d == 0 and d <= max(fitting, 1))
    return [range(first, first + size) for first in range(start // size * size, stop, size)]


def run_replicates(cell: Cell, seed: int, start: int, stop: int) -> np.ndarray:
    """Shape (replicate, method, 2, parameter): each error, and its 95% interval's half-width."""
    found = []
    for batch in (own := batches(cell, start, stop)):
        sequential = sequential_fits(cell, cell.draw(seed, batch))
        fits = sequential, joint_fits(sequential)
        found.append(np.stack([errors_and_widths(cell, each) for each in fits], axis=1))
    return np.concatenate(found)[start - own[0].start : stop - own[0].start]


def sequential_fits(cell: Cell, data: np.ndarray) -> Solution:
    """As in the paper, the orders are known."""
    start = Solution(cell.problem(data))
    return SequentialFits(start, model_of(cell.model).families).at(*cell.orders)


def joint_fits(sequential: Solution) -> Solution:
    return joint_fit(Solution(sequential.problem), sequential)


def errors_and_widths(cell: Cell, fits: Solution) -> np.ndarray:
    spread, places = fits.uncertainty, np.array(layout(fits.components, 0))[:, 2:]
    widths = np.sqrt(spread.covariance[:, places, places]) * t_quantile(0.95, spread.dof)[..., None]
    errors, owners = matched(cell, by_family(fits, rates_of(fits)))
    listed, rows = np.empty_like(errors), np.arange(len(errors))[:, None]
    for family, own in by_family(fits, widths).items():
        listed[:, cell.families[family]] = own[rows, owners[:, cell.families[family]]]
    return np.stack([errors, listed], axis=1).reshape(len(errors), 2, -1)


def rates_of(solution: Solution) -> np.ndarray:
    """Shape (..., k, d). The families of each of the paper's models have equally many."""
    return np.stack([component.theta for component in solution.components], axis=-2)


def by_family(fits: Solution, values: np.ndarray) -> dict[Family, np.ndarray]:
    """Of values (replicate, component, rate)."""
    families = [component.family for component in fits.components]
    return {family: values[:, [each is family for each in families]] for family in families}
