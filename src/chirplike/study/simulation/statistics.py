"""Summarise a cell's replicates, beside what theory predicts."""

import math
from collections.abc import Iterable
from fractions import Fraction
from statistics import NormalDist
from typing import Any

import numpy as np

from chirplike.models.paper.asymptotic import asymptotic_covariance
from chirplike.study.simulation.replicates import METHODS, rates_of
from chirplike.study.simulation.study import Cell

COLUMNS = [
    *("table", "model", "n", "noise", "sigma2", "parameter", "true", "average", "bias"),
    *("variance", "asymptotic_variance", "method", "replicates", "mse", "coverage"),
    *("asymptotic_coverage", "cramer_rao"),
]


def summarise(cell: Cell, chunks: Iterable[np.ndarray]) -> list[dict[str, Any]]:
    """One row per method and parameter, from one pass over the chunks.

    The sums are exact fractions, so they do not depend on where the chunks end.
    """
    true = rates_of(cell.truth).ravel()
    asymptotic, bound = asymptotic_variances(cell), cramer_rao_bounds(cell)
    paper_widths = NormalDist().inv_cdf(0.975) * np.sqrt(asymptotic)
    count, sums = 0, np.zeros((4, len(METHODS), len(true)), object)
    for chunk in chunks:
        errors, widths = chunk[:, :, 0], chunk[:, :, 1]
        terms = np.array([errors, errors**2, abs(errors) <= widths, abs(errors) <= paper_widths])
        for term, method, parameter in np.ndindex(sums.shape):
            sums[term, method, parameter] += _exact_sum(terms[term, :, method, parameter])
        count += len(chunk)

    def row(method: int, parameter: int) -> dict[str, Any]:
        bias, mse, coverage, paper_coverage = sums[:, method, parameter] / count
        return {
            "parameter": cell.parameters[parameter],
            "true": float(true[parameter]),
            "average": float(true[parameter]) + float(bias),
            "bias": float(bias),
            "variance": max(float((mse - bias**2) * count / (count - 1)), 0.0),
            "asymptotic_variance": float(asymptotic[parameter]),
            "method": METHODS[method],
            "replicates": count,
            "mse": float(mse),
            "coverage": float(coverage),
            "asymptotic_coverage": float(paper_coverage),
            "cramer_rao": float(bound[parameter]),
        }

    return [row(*pair) for pair in np.ndindex(sums.shape[1:])]


def _exact_sum(values: np.ndarray) -> Fraction:
    """fsum rounds only once, so summing again without what was found gives the remainder."""
    total, terms = Fraction(0), values.tolist()
    while part := math.fsum(terms):
        total += Fraction(part)
        terms.append(-part)
    return total


def asymptotic_variances(cell: Cell) -> np.ndarray:
    """The paper's, with c = Σ a(j)²."""
    variance = cell.sigma2 * float(cell.impulse_response @ cell.impulse_response)
    blocks = [
        asymptotic_covariance(own.family, a, b, cell.n, variance)
        for own, (a, b) in zip(cell.truth.components, cell.truth.amplitudes, strict=True)
    ]
    return np.concatenate([block.diagonal()[2:] for block in blocks])


def cramer_rao_bounds(cell: Cell) -> np.ndarray:
    """The exact bound for Gaussian noise of covariance Γ: the diagonal of (JᵀΓ⁻¹J)⁻¹."""
    from scipy.linalg import solve_toeplitz

    weights = cell.impulse_response
    autocovariance = cell.sigma2 * np.correlate(np.pad(weights, (0, cell.n - 1)), weights, "valid")
    derivatives = cell.truth.jacobian()
    norms = np.linalg.norm(derivatives, axis=1)
    unit = derivatives / norms[:, None]
    parts = np.moveaxis(unit.reshape(len(unit), cell.n, -1), 2, 0)  # I and Q have their own noise
    information = sum(part @ solve_toeplitz(autocovariance, part.T) for part in parts)
    variances = np.linalg.inv(information).diagonal() / norms**2
    return variances[2 * cell.truth.size :]
