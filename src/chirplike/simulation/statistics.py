"""Summarise a cell's replicates, beside what theory predicts."""

import itertools
import math
from collections.abc import Callable, Iterable
from statistics import NormalDist
from typing import Any

import numpy as np

from chirplike.components import Kind
from chirplike.infer.asymptotic import asymptotic_covariance
from chirplike.infer.covariance import jacobian, layout
from chirplike.simulation.replicates import METHODS, free_rates
from chirplike.simulation.study import Cell

COLUMNS = [
    *("table", "model", "n", "noise", "sigma2", "parameter", "true", "average", "bias"),
    *("variance", "asymptotic_variance", "method", "replicates", "mse", "coverage"),
    *("asymptotic_coverage", "cramer_rao"),
]


def summarise(cell: Cell, chunks: Callable[[], Iterable[np.ndarray]]) -> list[dict[str, Any]]:
    """One row per method and parameter. `chunks` yields the replicates afresh, piece by piece.

    The sums are exact, so they do not depend on where the chunks end.
    """
    true = free_rates(cell.truth).ravel()
    asymptotic, bound = asymptotic_variances(cell), cramer_rao_bounds(cell)
    count = sum(len(chunk) for chunk in chunks())

    def row(method: int, parameter: int) -> dict[str, Any]:
        def mean(of: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> float:
            pieces = (of(*chunk[:, method, :, parameter].T).tolist() for chunk in chunks())
            return math.fsum(itertools.chain.from_iterable(pieces)) / count

        bias = mean(lambda error, _: error)
        mse = mean(lambda error, _: error**2)
        paper_width = NormalDist().inv_cdf(0.975) * math.sqrt(asymptotic[parameter])
        return {
            "parameter": cell.parameters[parameter],
            "true": float(true[parameter]),
            "average": float(true[parameter]) + bias,
            "bias": bias,
            "variance": mean(lambda error, _: (error - bias) ** 2) * count / (count - 1),
            "asymptotic_variance": float(asymptotic[parameter]),
            "method": METHODS[method],
            "replicates": count,
            "mse": mse,
            "coverage": mean(lambda error, width: np.abs(error) <= width),
            "asymptotic_coverage": mean(lambda error, _: np.abs(error) <= paper_width),
            "cramer_rao": float(bound[parameter]),
        }

    return [row(*pair) for pair in itertools.product(range(len(METHODS)), range(len(true)))]


def asymptotic_variances(cell: Cell) -> np.ndarray:
    """The paper's, with c = Σ a(j)²."""
    variance = cell.sigma2 * float(cell.impulse_response @ cell.impulse_response)
    blocks = [
        asymptotic_covariance(Kind(kind), a, b, cell.n, variance)
        for kind, (a, b) in zip(cell.truth.kinds[0], cell.truth.amplitudes[0], strict=True)
    ]
    return np.concatenate([block.diagonal()[2:] for block in blocks])


def cramer_rao_bounds(cell: Cell) -> np.ndarray:
    """The exact bound for Gaussian noise of covariance Γ: the diagonal of (JᵀΓ⁻¹J)⁻¹."""
    from scipy.linalg import solve_toeplitz

    weights = cell.impulse_response
    autocovariance = cell.sigma2 * np.correlate(np.pad(weights, (0, cell.n - 1)), weights, "valid")
    derivatives = jacobian(cell.truth, constant=False)[0]
    norms = np.linalg.norm(derivatives, axis=1)
    unit = derivatives / norms[:, None]
    variances = np.linalg.inv(unit @ solve_toeplitz(autocovariance, unit.T)).diagonal() / norms**2
    return variances[layout(cell.truth.kinds, constant=False)[:, 2:].ravel()]
