"""Refine all rates together: damped Newton steps on the guarded sum of squares."""

from functools import lru_cache

import numpy as np

from chirplike.components import Estimate, Kind, time_powers
from chirplike.estimate.objective import LinearFit, descent_and_hessian

# Tolerances on n·ln SSE, where 1 is a move of one standard error.
ROUGH, FINE = 1e-1, 1e-9
_MAX_ITERATIONS = 100
_MAX_PHASE_STEP = 0.5  # radians, root mean square


def refine(
    signals: np.ndarray,
    kinds: np.ndarray,
    rates: np.ndarray,
    constant: bool,
    floor: float,
    tolerance: float,
) -> tuple[Estimate, np.ndarray]:
    """The nearest joint minimum for each signal, and its objective.

    `floor` is the sum of squares below which only rounding error is left.
    """
    (count, n), k = signals.shape, kinds.shape[1]
    fit = LinearFit.at(signals, rates, constant)
    objective = fit.objective(floor)
    best = Estimate(kinds, rates.copy(), fit.amplitudes, fit.constant, fit.residuals)
    if k == 0:
        return best, objective

    d = len(Kind(kinds.flat[0]).free)
    directions = _unit_directions(n)[kinds][:, :, :d]
    descent, hessian = descent_and_hessian(fit, directions, floor)
    damping = np.full(count, 1e-4)
    active = np.arange(count)
    for _ in range(_MAX_ITERATIONS):
        variance = (best.sse[active] + floor) / n
        energy = (best.amplitudes[active] ** 2).sum(axis=2) * n / 2 + variance[:, None]
        steps = _steps(descent[active], hessian[active], energy, damping[active])
        promising = np.vecdot(steps, descent[active]) > tolerance * variance
        active, steps = active[promising], steps[promising].reshape(-1, k, 1, d)
        if not active.size:
            break
        length = np.linalg.norm(steps, axis=-1, keepdims=True)
        steps *= _MAX_PHASE_STEP / np.maximum(length, _MAX_PHASE_STEP)
        trial = best.rates[active] + (steps @ directions[active])[:, :, 0]
        fit = LinearFit.at(signals[active], trial, constant)
        trial_objective = fit.objective(floor)
        better = trial_objective < objective[active]
        damping[active] = np.where(better, damping[active] / 8, damping[active] * 8 + 1e-2)
        if better.any():
            moved = active[better]
            objective[moved], best.rates[moved] = trial_objective[better], trial[better]
            best.amplitudes[moved] = fit.amplitudes[better]
            best.constant[moved] = fit.constant[better]
            best.residuals[moved] = fit.residuals[better]
            slopes, curvatures = descent_and_hessian(fit, directions[active], floor)
            descent[moved], hessian[moved] = slopes[better], curvatures[better]
    return best, objective


def _steps(
    descent: np.ndarray, hessian: np.ndarray, energy: np.ndarray, damping: np.ndarray
) -> np.ndarray:
    """Newton's steps with each curvature taken by its size, so that they lead off saddles."""
    scale = np.repeat(energy**-0.5, descent.shape[1] // energy.shape[1], axis=1)
    curvatures, axes = np.linalg.eigh(hessian * scale[:, :, None] * scale[:, None, :])
    along = ((descent * scale)[:, None] @ axes)[:, 0] / (np.abs(curvatures) + damping[:, None])
    return (axes @ along[:, :, None])[:, :, 0] * scale


@lru_cache(maxsize=8)
def _unit_directions(n: int) -> np.ndarray:
    """For each kind, uncorrelated moves of (α, β) that change the phase by one radian r.m.s."""
    moves = np.array([[1.0, 0.0], [0.0, 1.0], [-(n + 1.0), 1.0]])
    linear, square, centred_square = moves / (moves @ time_powers(n)).std(axis=1, keepdims=True)
    return np.array([[linear, 0 * linear], [square, 0 * square], [linear, centred_square]])
