"""What joint refinement minimises, with its derivatives: ln SSE plus a guard against merging.

The amplitudes are eliminated linearly (variable projection). A component's inflation is the
variance of its a and b relative to that of a lone tone. It is 1.7 for two tones π/n apart, and
grows without bound as components merge, when their amplitudes grow and cancel. The guard is zero
up to INFLATION_LIMIT, so that ordinary fits are exactly least squares.
"""

from dataclasses import dataclass

import numpy as np

from chirplike.components import design_matrix, rate_jacobian, time_powers

INFLATION_LIMIT = 10.0
# Merging can shrink the SSE as fast as 1/inflation², which this weight stops at √e times the limit.
_GUARD_WEIGHT = 2.0


@dataclass
class LinearFit:
    """The best amplitudes for given rates."""

    design: np.ndarray  # (B, 2k + constant, n)
    inverse_gram: np.ndarray
    amplitudes: np.ndarray  # (B, k, 2)
    constant: np.ndarray  # (B,)
    residuals: np.ndarray  # (B, n)
    inflation: np.ndarray  # (B, k)

    @classmethod
    def at(cls, signals: np.ndarray, rates: np.ndarray, constant: bool) -> "LinearFit":
        (count, n), k = signals.shape, rates.shape[1]
        design = design_matrix(rates, n, constant)
        gram = design @ design.mT
        # The ridge keeps a start on top of another component solvable, for the guard to undo.
        inverse = np.linalg.inv(gram + 1e-13 * n * np.eye(gram.shape[1]))
        coefficients = inverse @ (design @ signals[:, :, None])
        variances = np.abs(inverse.diagonal(axis1=1, axis2=2)[:, : 2 * k])
        return cls(
            design,
            inverse,
            coefficients[:, : 2 * k].reshape(count, k, 2),
            coefficients[:, 2 * k :, 0].sum(axis=1),
            signals - (coefficients.mT @ design)[:, 0],
            variances.reshape(count, k, 2).sum(axis=2) * n / 4,
        )

    @property
    def excess(self) -> np.ndarray:
        return np.log(np.maximum(self.inflation / INFLATION_LIMIT, 1.0))

    def objective(self, floor: float) -> np.ndarray:
        sse = np.vecdot(self.residuals, self.residuals)
        return np.log(sse + floor) + _GUARD_WEIGHT * (self.excess**2).sum(axis=1)


def descent_and_hessian(
    fit: LinearFit, directions: np.ndarray, floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """Minus the gradient, (B, k·d), and the Hessian of the objective, both times SSE/2.

    `directions` (B, k, d, 2) say how each of a component's d coordinates moves its (α, β). The
    terms that Gauss–Newton drops are kept: they are cheap, and speech leaves large residuals.
    """
    count, k, d, _ = directions.shape
    powers = time_powers(fit.residuals.shape[1])
    weights = (directions.reshape(-1, 2) @ powers).reshape(count, k, d, -1)
    jacobian = rate_jacobian(fit.design, fit.amplitudes, weights)
    descent = np.vecdot(jacobian, fit.residuals[:, None])

    # Σ residual·tᵖ·(cos φ, sin φ) for p = 1 … 4.
    weighted = fit.residuals[:, None] * np.vstack([powers, powers * powers[1]])
    moments = (fit.design[:, : 2 * k] @ weighted.mT).reshape(count, k, 2, 4)
    first = moments[..., :2] @ directions.mT
    of_wave = (fit.amplitudes[..., None] * moments).sum(axis=2)
    second = directions @ of_wave[..., [[1, 2], [2, 3]]] @ directions.mT

    own = np.arange(k)
    cross = fit.design @ jacobian.mT
    by_component = cross.reshape(count, -1, k, d)
    by_component[:, 2 * own, own] += first[:, :, 1]
    by_component[:, 2 * own + 1, own] -= first[:, :, 0]
    hessian = jacobian @ jacobian.mT - cross.mT @ fit.inverse_gram @ cross
    hessian.reshape(count, k, d, k, d)[:, own, :, own] += second.swapaxes(0, 1)

    excess = fit.excess
    guarded = np.flatnonzero(excess.any(axis=0))
    if guarded.size:
        slopes = _inflation_slopes(fit, guarded, directions) * (excess[:, guarded, None] > 0)
        weight = _GUARD_WEIGHT * (np.vecdot(fit.residuals, fit.residuals) + floor)[:, None]
        descent -= weight * (excess[:, None, guarded] @ slopes)[:, 0]
        hessian += weight[:, :, None] * (slopes.mT @ slopes)
    return descent, hessian


def _inflation_slopes(fit: LinearFit, guarded: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Gradients of ln(inflation) of the guarded components: shape (B, guarded, k·d)."""
    (count, k, d, _), n = directions.shape, fit.residuals.shape[1]
    rows = fit.inverse_gram[:, (2 * guarded[:, None] + [0, 1]).ravel()]
    duals = (rows @ fit.design)[:, :, None] * time_powers(n)
    overlaps = duals.reshape(count, -1, n) @ fit.design[:, : 2 * k].mT
    overlaps = overlaps.reshape(count, -1, 2, k, 2)
    loadings = rows[:, :, : 2 * k].reshape(count, -1, 1, k, 2)
    by_rate = overlaps[..., 0] * loadings[..., 1] - overlaps[..., 1] * loadings[..., 0]
    by_rate = by_rate.reshape(count, len(guarded), 2, 2, k).sum(axis=2)
    slopes = np.einsum("bgrk,bkdr->bgkd", by_rate, directions).reshape(count, -1, k * d)
    return -n / 2 * slopes / fit.inflation[:, guarded, None]
